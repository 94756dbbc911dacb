// Download: each result as a workbook or a report, with the command that makes it.

import { action, attempt, faultBox, fill, h, save, table } from "../dom.js";
import { ofPlant } from "../plant.js";
import { ask, askForFile, lastOnly } from "../server.js";
import { planTitle, session } from "../session.js";
import { hasPlant, lack, stepButton, whileOpen } from "../tabs.js";
import { Clock, number } from "../words.js";

const panel = document.getElementById("download");
const faults = panel.querySelector(".faults");
const policies = document.getElementById("policies");
let compared = null;

function fileButton(text, name, content, className = "") {
  return action(text, faults, async () => save(await content(), name), { className, "data-key": name });
}

function card(title, stem, content, command, ...more) {
  const code = h("code", {}, command);
  const copy = ({ target }) => {
    getSelection().selectAllChildren(code);
    // The clipboard is closed to a page that comes over plain HTTP from another machine.
    navigator.clipboard?.writeText(command).then(
      () => (target.textContent = "Copied"),
      () => {},
    );
  };
  return h(
    "section",
    { className: "card", "aria-label": stem },
    h("h2", {}, title),
    h(
      "p",
      { className: "bar" },
      fileButton("Download the workbook", `${stem}.xlsx`, () => content("xlsx"), "primary"),
      fileButton("Download the report", `${stem}.html`, () => content("html")),
    ),
    h(
      "p",
      { className: "command" },
      code,
      h("button", { onclick: copy, "data-key": `copy ${stem}` }, "Copy"),
    ),
    more,
    /^albp \w+ tables /.test(command) &&
      h("p", { className: "muted" }, "Put your files in a folder named tables first."),
  );
}

/** The stem of a result's file name, which must differ from the names of the input files. */
function stemFor(kind) {
  const isTaken = session.plant.source?.files.some(({ name }) => name.toLowerCase() === `${kind}.xlsx`);
  return isTaken ? `${kind}-result` : kind;
}

/** Say whether the command reproduces the result. `repeats` is null if no command makes it. */
function remark(repeats) {
  let text =
    "This command runs the same search. As the clock or you ended it, its result may differ somewhat.";
  if (repeats) text = "This command gives the same result.";
  if (repeats === null)
    text = "No command makes this result. This one checks the workbook, and gives the same figures.";
  return h("p", { className: "muted" }, text);
}

async function planCard({ id, layout, view }) {
  const { command, repeats, files } = await ask("plan-command", { plan: id });
  const stem = stemFor("schedule");
  const content = (file) => askForFile("plan-file", { plan: id, file });
  const [, start, rest] = /^(.*?)((?: --state .*)?)$/s.exec(command);
  return card(
    `${planTitle(id)}: ${layout.has_cost ? "cost" : "makespan"} ${number(view.cost)}`,
    stem,
    content,
    repeats === null ? `${start} ${stem}.xlsx${rest}` : `${command} --out ${stem}.xlsx --gantt ${stem}.html`,
    remark(repeats),
    files.length > 0 &&
      h(
        "p",
        { className: "bar" },
        "It reads",
        files.map((name) => fileButton(name, name, () => content(name))),
      ),
  );
}

async function balanceCard() {
  const { balance: view } = await ask("open-balance", ofPlant());
  const isEdited = view.status === "edited";
  const stem = stemFor("balance");
  return card(
    `Balance: ${view.size} at a takt of ${number(view.cycle_time)}`,
    stem,
    (suffix) => askForFile("balance-file", ofPlant({ suffix })),
    `${view.command} ${isEdited ? `${stem}.xlsx` : `--out ${stem}.xlsx --chart ${stem}.html`}`,
    remark(isEdited ? null : view.repeats),
  );
}

async function comparePolicies(plan, name, key) {
  const heading = h("h2", {}, `Your policy, ${name}, beside the shipped one`);
  const inCard = (...children) => fill(policies, h("section", { className: "card" }, heading, children));
  inCard(h("p", {}, "Each is planning…"));
  const rows = await ask("compare-policies", { plan: plan.id }).catch((error) => error);
  if (compared !== key) return;
  if (rows instanceof Error) return inCard(faultBox(rows));
  const [clock, shipped] = [new Clock(plan.layout), rows[1].cost];
  const against = (cost) => {
    if (!shipped || cost === shipped) return cost === shipped ? "the same" : "";
    return `${Math.abs(100 * (cost / shipped - 1)).toFixed(1)}% ${cost < shipped ? "less" : "more"}`;
  };
  const cells = ({ name, cost, late_orders, makespan }, place) =>
    cost === null
      ? [name, "no plan", "", "", ""]
      : [name, number(cost), place === 1 ? "" : against(cost), late_orders, clock.moment(makespan)];
  inCard(
    table(["Planner", "Cost", "Against the shipped", "Late orders", "Ends"], rows.map(cells)),
    h("p", { className: "muted" }, "Each planned this line once, with no search."),
  );
}

const showCards = lastOnly(() =>
  attempt(faults, async () => {
    const { plant, plan } = session;
    const cards = await Promise.all([plan && planCard(plan), plant?.balance && balanceCard()]);
    if (plant === session.plant) fill(document.getElementById("results"), cards);
  }),
);

function show() {
  if (!hasPlant(panel)) return;
  const { plant, plan, about } = session;
  if (!plant.plan && !plant.balance) {
    return lack(
      panel,
      h("p", {}, "Make a schedule or a balance first."),
      stepButton("data", "Go to Data", "primary"),
    );
  }
  showCards();
  const name = plant.training ? "trained on this plant" : about?.policy;
  const key = plan && name ? `${plan.inputs} ${plant.training}` : null;
  if (key === compared) return;
  compared = key;
  fill(policies);
  if (key) comparePolicies(plan, name, key);
}

panel.addEventListener("open", () => fill(document.getElementById("results")));
whileOpen(panel, ["plant", "plan"], show);
