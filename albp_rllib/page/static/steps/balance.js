// Step 4: a paced line's balance, which the user may edit.

import { figures, fill, h, notes, options } from "../dom.js";
import { Search } from "../search.js";
import { ask, lastOnly } from "../server.js";
import { session, update, watch } from "../session.js";
import { lack, stepButton } from "../tabs.js";
import { count, number } from "../words.js";
import { uploadBody } from "./read.js";
import { Yamazumi } from "./yamazumi.js";

const panel = document.getElementById("balance");
const search = new Search(panel);
const fields = search.form.elements;
const mover = document.getElementById("move");
const verdict = document.getElementById("verdict");
const chart = new Yamazumi(document.getElementById("yamazumi"), {
  onHover: (move) => preview((hovered = move)),
  onMove: (move) => edit(move),
});
let earlier = [];
let hovered = null;
let edits = Promise.resolve();

function chosenOptions() {
  const given = [...fields].filter((field) => field.name && !field.disabled && field.name !== "question");
  const valueOf = ({ type, value, checked }) =>
    type === "checkbox" ? checked : value === "" ? undefined : type === "number" ? Number(value) : value;
  return Object.fromEntries(given.map((field) => [field.name, valueOf(field)]));
}

function run() {
  const request = { ...uploadBody(session.upload), options: chosenOptions() };
  earlier = [];
  update("balance", null);
  search.run("balance", request, {
    balance(view) {
      if (view.balance) return update("balance", { request, view });
      const message = view.status === "infeasible" ? "No balance exists." : "No balance was found.";
      search.fail({ message: [message, ...view.notes].join("\n") });
    },
  });
}

const edited = ({ request, view }, change) =>
  ask("edit-balance", { ...request, balance: view.balance, ...change });

/** Edits queue up, so that each key press starts from the result of the one before. */
function edit(asked) {
  hovered = null;
  edits = edits.then(async () => {
    const old = session.balance;
    const change = old && chart.resolved(asked);
    if (!change) return;
    try {
      const view = await edited(old, change);
      if (session.balance !== old) return;
      earlier.push(old);
      fill(search.faults);
      update("balance", { request: old.request, view });
    } catch (error) {
      search.fail(error);
    }
  });
}

const preview = lastOnly(async (move) => {
  if (!move) return session.balance && showVerdict(session.balance.view);
  const view = await edited(session.balance, move).catch(() => null);
  if (view && move === hovered) showVerdict(view, `With ${move.task} at ${move.station}: `);
});

function showVerdict(view, opening = "") {
  const { faults, shortest_cycle: shortest } = view;
  const isTooSlow = !opening && shortest > view.cycle_time;
  const onclick = () => edit({ cycle_time: shortest });
  chart.blame(faults);
  verdict.className = faults.length ? "fault" : "fine";
  fill(
    verdict,
    h(
      "strong",
      {},
      opening,
      faults.length ? `⚠ ${count(faults.length, "rule")} broken ` : "✓ Every rule holds",
    ),
    isTooSlow && h("button", { onclick }, `Accept a takt of ${number(shortest)}`),
    h(
      "ul",
      {},
      faults.map((fault) => h("li", {}, fault.text)),
    ),
  );
}

function show(balance) {
  const view = balance?.view;
  panel.querySelector(".result").hidden = !view;
  fill(panel.querySelector(".figures"), view && figures(headlines(view)));
  fill(panel.querySelector(".notes"), notes(view?.notes ?? []));
  if (!view) return;
  const tasks = view.stations.flatMap((station) => station.tasks);
  const { task, station } = mover.elements;
  const labels = tasks.map(({ id, name }) => [id, `${id} ${name ?? ""}`]);
  labels.sort((a, b) => a[0].localeCompare(b[0], "en", { numeric: true }));
  fill(task, options(labels, task.value));
  fill(
    station,
    options(
      view.stations.map(({ id }) => [id, id]),
      station.value,
    ),
  );
  document.getElementById("undo").setAttribute("aria-disabled", !earlier.length);
  chart.show(view);
  showVerdict(view);
}

function headlines(view) {
  const bound =
    view.objective === "stations"
      ? count(view.lower_bound, "operator")
      : `a takt of ${number(view.lower_bound)}`;
  const quality = { edited: "edited by you", optimal: "proven best", feasible: `needs at least ${bound}` };
  return [
    ["Line", view.size],
    ["Takt", number(view.cycle_time)],
    ["Efficiency", `${(100 * view.efficiency).toFixed(1)}%`],
    ["Idle time", number(view.idle_time)],
    ["Smoothness", number(view.smoothness)],
    ["Balance", quality[view.status]],
  ];
}

function showQuestion() {
  for (const label of search.form.querySelectorAll("[data-for]")) {
    label.hidden = label.control.disabled = label.dataset.for !== fields.question.value;
  }
}

fields.question.onchange = showQuestion;
search.form.onsubmit = (event) => {
  event.preventDefault();
  run();
};
mover.onsubmit = (event) => {
  event.preventDefault();
  const move = { task: mover.elements.task.value, station: mover.elements.station.value };
  edit(move);
};
document.getElementById("undo").onclick = () => earlier.length && update("balance", earlier.pop());
watch("balance", show);
watch("read", (read) => {
  search.cancel();
  if (!read) {
    return lack(
      panel,
      h("p", {}, "Read a file or pick an example first."),
      stepButton("read", "Go to step 1", "primary"),
    );
  }
  const { cycle_time, stations, products } = read.for_balance;
  lack(panel);
  search.form.reset();
  fields.question.value = stations && !cycle_time ? "stations" : "cycle_time";
  fields.cycle_time.value = cycle_time ?? "";
  fields.stations.value = stations ?? "";
  fields.models.value = [...session.upload.choices.models, ...products].join(",");
  search.status.textContent = "Times are in the unit of the tasks.";
  showQuestion();
});
