// Step 3: changes at a chosen time, and the plan before them beside the plans after.

import { fill, h, notes, table } from "../dom.js";
import { Gantt } from "../gantt/chart.js";
import { Search } from "../search.js";
import { documentsOf, session, update, watch } from "../session.js";
import { lack, open, stepButton } from "../tabs.js";
import { Clock, number } from "../words.js";
import { CHANGES, timeInput } from "./changes.js";
import { adopt } from "./schedule.js";

const NAMES = { before: "Before", shifted: "After, same sequence", plan: "After, replanned" };

const panel = document.getElementById("what-if");
const search = new Search(panel, "10");
const gantt = new Gantt(panel.querySelector(".chart"));
const changes = new Set();
let form = null;
/** The old plan, the `scenario`, the views after it, and which of them is `chosen`. */
let trial = null;

function prepare({ line, state, layout, view }) {
  if (form?.line === line && form.state === state) return;
  const clock = new Clock(layout);
  const span = view.end - view.now;
  const hour = clock.hasDates && span * clock.seconds > 86400 ? 3600 / clock.seconds : 1;
  const rounded = (time) => Math.ceil(time / hour) * hour;
  // The start of a task is a time at which the plant is at work.
  const first = rounded(view.bars[Math.floor(view.bars.length / 4)]?.[2] ?? view.now);
  const now = timeInput(clock, first, true);
  const later = (share) => {
    const typed = clock.hasDates
      ? (now.valueAsNumber / 1000 - clock.start) / clock.seconds
      : now.valueAsNumber;
    return rounded((Number.isNaN(typed) ? first : typed) + share * span);
  };
  form = { line, state, layout, clock, now, later, serial: 0 };
  changes.clear();
  fill(document.getElementById("changes"));
  fill(document.getElementById("replan-time"), h("label", {}, "Replan from ", now));
  panel.querySelector('[data-add="shift"]').disabled = !layout.calendars.length;
  document.getElementById("no-shift").hidden = layout.calendars.length > 0;
}

function addChange(button) {
  if (button.dataset.add === "order") form.serial += 1;
  const change = CHANGES[button.dataset.add](form);
  const onclick = () => {
    changes.delete(change);
    box.remove();
    button.focus();
  };
  const remove = h("button", { type: "button", className: "link", onclick }, "Remove");
  const box = h("fieldset", {}, h("legend", {}, change.title, " ", remove), change.fields);
  changes.add(change);
  document.getElementById("changes").append(box);
  box.querySelector("input, select").focus();
}

function run() {
  const base = session.plan;
  const hasDeadlines = session.read.for_schedule.has_deadlines;
  const body = { ...documentsOf(base), arguments: base.arguments, now: form.now.moment() };
  Object.assign(body, { down: Object.create(null), orders: [], shifts: [] });
  Object.assign(body, { time_limit: search.seconds, allow_late: hasDeadlines });
  for (const change of changes) change.addTo(body);
  // A search that is still running would replace the plan that is being compared.
  adopt(base, "");
  const own = (trial = { base, chosen: "plan" });
  const take = (key) => (data) => {
    own[key] = data;
    if (own.shifted) show();
  };
  const kinds = ["line", "scenario", "shifted", "plan"];
  search.run("what-if", body, Object.fromEntries(kinds.map((kind) => [kind, take(kind)])));
}

function planOf(key) {
  if (key === "before") return trial.base;
  const { line, state, arguments: words, files } = trial.scenario;
  if (!trial[key]?.schedule) return null;
  return {
    line,
    state,
    arguments: words,
    files: { ...trial.base.files, ...files },
    layout: trial.line,
    view: trial[key],
  };
}

function show() {
  const after = trial.chosen === "before" ? "plan" : trial.chosen;
  const plan = planOf(after) ?? planOf("shifted");
  const failure = trial.plan && !trial.plan.schedule;
  if (failure)
    search.fail({ message: ["No plan was found for these changes.", ...trial.plan.notes].join("\n") });
  update("replan", plan);
  gantt.show(trial.chosen === "before" ? trial.base : (plan ?? trial.base), true);
  fill(panel.querySelector(".notes"), notes(failure ? [] : (plan?.view.notes ?? [])));
  fill(document.getElementById("comparison"), comparison(plan));
  fill(document.getElementById("order-changes"), plan && orderChanges(plan.view.impact));
}

function comparison(plan) {
  const { clock } = form;
  const { before } = trial.scenario;
  const withChange = (value, old) =>
    number(value) + (value === old ? "" : ` (${value > old ? "+" : "−"}${number(Math.abs(value - old))})`);
  const compared = [
    [trial.line.has_cost ? "Cost" : "Makespan", "cost"],
    trial.line.orders.length > 0 && ["Late orders", "late_orders"],
    session.read.for_schedule.has_deadlines && ["Missed deadlines", "missed_deadlines"],
  ].filter(Boolean);
  const rows = Object.entries(NAMES).map(([key, name]) => {
    const own = key === "before" ? before : trial[key]?.impact;
    const onchange = () => {
      trial.chosen = key;
      show();
    };
    const radio = { type: "radio", name: "shown", checked: key === trial.chosen, disabled: !own };
    const label = h("label", {}, h("input", { ...radio, "data-key": key, onchange }), " ", name);
    if (!own) return [label, trial[key] ? "not possible" : "…"];
    const moves = key === "before" ? ["", ""] : [number(own.moved.length), number(own.reassigned)];
    return [
      label,
      ...compared.map(([, name]) => withChange(own[name], before[name])),
      clock.moment(own.makespan),
      ...moves,
    ];
  });
  const headers = [
    "Plan shown",
    ...compared.map(([title]) => title),
    "Ends",
    "Tasks moved",
    "To other stations",
  ];
  const keep = () => {
    adopt(plan, "This is the replan that you kept. Schedule starts again from the file.");
    open("schedule");
    document.getElementById("schedule-tab").focus();
  };
  const canKeep = plan && plan.view.bars.length > 0 && trial.chosen !== "before";
  const button = h("button", { onclick: keep, disabled: !canKeep, "data-key": "keep" }, "Keep this plan");
  const remark =
    before.cost !== trial.base.view.cost &&
    "These costs leave out the set-ups that were made before the replan.";
  return [
    h("div", { className: "grid" }, table(headers, rows)),
    h("div", { className: "bar" }, button, h("span", { className: "muted" }, remark)),
  ];
}

function orderChanges(after) {
  const old = new Map(trial.scenario.before.orders.map((order) => [order.id, order]));
  const lateness = (order) => (order.tardiness ? form.clock.length(order.tardiness) : "on time");
  const worsening = (order) => order.tardiness - (old.get(order.id)?.tardiness ?? 0);
  const rows = after.orders
    .filter((order) => !old.has(order.id) || worsening(order))
    .sort((a, b) => worsening(b) - worsening(a))
    .map((order) => [order.id, old.has(order.id) ? lateness(old.get(order.id)) : "new", lateness(order)]);
  return rows.length > 0 && [h("h2", {}, "Lateness that changes"), table(["Order", "Before", "After"], rows)];
}

search.form.onsubmit = (event) => {
  event.preventDefault();
  run();
};
for (const button of panel.querySelectorAll("[data-add]")) button.onclick = () => addChange(button);
watch("plan", (plan) => {
  search.cancel();
  trial = null;
  for (const part of ["#comparison", "#order-changes", ".notes"]) fill(panel.querySelector(part));
  gantt.show(plan);
  if (plan) {
    lack(panel);
    prepare(plan);
  } else {
    lack(panel, h("p", {}, "Make a schedule first."), stepButton("schedule", "Go to step 2", "primary"));
  }
});
