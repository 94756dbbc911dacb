// Train: a policy for this plant, in the background.

import { action, attempt, faultBox, fill, h, onSubmit, table } from "../dom.js";
import { change, ofPlant, take } from "../plant.js";
import { ask } from "../server.js";
import { session, watch } from "../session.js";
import { hasPlant, whileOpen } from "../tabs.js";
import { count, number, storedAt } from "../words.js";

const LOCAL_MLFLOW = "http://127.0.0.1:5000";
const SECONDS_OF_A_VERDICT = 35;

const panel = document.getElementById("train");
const form = panel.querySelector("form");
const [faults, status, stop] = [".faults", ".status", ".stop"].map((selector) =>
  panel.querySelector(selector),
);
const progress = panel.querySelector("progress");
let timer = 0;
let shown = null;

async function follow(reply) {
  if (reply.plant.id !== session.opened) return;
  const { running, trainings } = reply;
  clearTimeout(timer);
  if (running) timer = setTimeout(() => panel.hidden || refresh(), 1000);
  if (!running && document.activeElement === stop) form.querySelector(".primary").focus();
  stop.disabled = progress.hidden = !running;
  progress.value = running ? running.passed / (running.seconds + SECONDS_OF_A_VERDICT) : 0;
  status.textContent = running ? statusOf(running) : "";
  await take(reply);
  const stamp = JSON.stringify([trainings.length, session.plant?.training]);
  if (stamp !== shown) fill(document.getElementById("trainings"), trainings.map(card));
  shown = stamp;
}

function statusOf({ passed, seconds, report, is_stopping }) {
  if (is_stopping) return "Stopping…";
  if (passed === null) return "Preparing…";
  const share = Math.floor((100 * passed) / seconds);
  const score = /best ([-+][\d.]+)%/.exec(report)?.[1];
  const best = score
    ? ` Its best so far costs ${Math.abs(score)}% ${score < 0 ? "less" : "more"} than the best rule.`
    : "";
  return `${share >= 100 ? "Judging it on unseen books…" : `Training, ${share}% done.`}${best}`;
}

function card({ id, time, outcome }) {
  const { verdict, has_won, is_stopped, fault, books } = outcome;
  const isUsed = id === session.plant.training;
  let result = "It did not clearly win, so nothing changes.";
  if (has_won)
    result = isUsed ? "It won, and plans this plant from now on." : "It won, and is no longer used.";
  const cells = (row) => row.map((cell) => (typeof cell === "number" ? number(cell) : cell));
  return h(
    "section",
    { className: "card" },
    h("h2", {}, storedAt(time), books && `, from ${count(books, "order book")} and drawn ones like them`),
    is_stopped ? h("p", {}, "It was stopped, so nothing changes.") : fault && faultBox({ message: fault }),
    verdict && [
      h("p", { className: has_won ? "fine" : "note" }, h("strong", {}, result)),
      h("p", {}, verdict.title),
      table(verdict.headers, verdict.rows.map(cells)),
      verdict.sentences.map((text) => h("p", {}, text)),
    ],
    outcome.run_id && runLink(outcome),
    isUsed &&
      h(
        "p",
        {},
        action("Stop using this policy", faults, () => change("stop-using-policy")),
      ),
  );
}

function runLink({ run_id, run_page, tracking_uri }) {
  const isServer = /^https?:\/\//.test(tracking_uri);
  const href = `${isServer ? tracking_uri.replace(/\/\/[^/]*@/, "//").replace(/\/$/, "") : LOCAL_MLFLOW}/${run_page}`;
  const quoted = `'${tracking_uri.replaceAll("'", `'\\''`)}'`;
  return h(
    "p",
    {},
    h("a", { href, target: "_blank", rel: "noreferrer" }, `MLflow run ${run_id}`),
    !isServer && [", once the server's machine runs ", h("code", {}, `albp ui --tracking-uri ${quoted}`)],
  );
}

function refresh() {
  if (!hasPlant(panel)) return;
  ask("training", ofPlant()).then(follow, (error) => fill(faults, faultBox(error)));
}

const send = (route, body) => attempt(faults, async () => follow(await change(route, body)));
onSubmit(form, () => send("train", { seconds: Number(form.elements.seconds.value) * 60 }));
stop.onclick = () => send("stop-training");
whileOpen(panel, ["plant"], refresh);
watch("opened", () => {
  shown = null;
  fill(faults);
  fill(document.getElementById("trainings"));
});
