// Schedule: the plant's current plan, and the search that improves it.

import { action, attempt, figures, fill, h, notes, onSubmit } from "../dom.js";
import { Gantt } from "../gantt/chart.js";
import { change, readingOfPlant } from "../plant.js";
import { Search } from "../search.js";
import { planRow, planTitle, session, watch } from "../session.js";
import { goTo, hasPlant, lack, stepButton, whileOpen } from "../tabs.js";
import { Mover } from "./moving.js";
import { lateOrders, lateTasks, leftOut, loads, purchases } from "./plan-tables.js";
import { WaitsPanel } from "./waits.js";

const IN_THE_REPORT_ALONE = ["Status", "Method", "Stations"];

const panel = document.getElementById("schedule");
const search = new Search(panel, "30");
const mover = new Mover(search.faults);
const gantt = new Gantt(panel.querySelector(".chart"), { onOrder: (order) => waits.show(order), mover });
const waits = new WaitsPanel(document.getElementById("waits"), gantt);
const limits = () => ({ time_limit: search.seconds, allow_late: search.form.elements.late.checked });
let shown;

function run() {
  const { plan, is_outdated } = session.plant;
  const isImproving = plan !== null && !is_outdated;
  const costs = isImproving ? [planRow(plan).figures.cost] : [];
  const summary = (hasEnded) => {
    const share = 1 - costs.at(-1) / costs[0];
    if (share > 0)
      return `${(100 * share).toFixed(1)}% better than the ${isImproving ? "earlier" : "first"} plan.`;
    return hasEnded && isImproving && costs.length === 1 ? "It found no better plan, so this one stays." : "";
  };
  search.plan("schedule", limits(), (view) => costs.push(view.cost), summary);
}

export function scheduleIt() {
  goTo("schedule");
  run();
}

export function replanForChanges() {
  goTo("schedule");
  search.plan("replan", { ...limits(), time_limit: null });
}

async function showPlant() {
  if (!hasPlant(panel)) return;
  const { plant } = session;
  fill(document.getElementById("version"), plant.plan && versionBar(plant));
  fill(document.getElementById("outdated"), plant.is_outdated && outdated(plant));
  if (plant.inputs || plant.plan) return;
  const { no_schedule, needs_stations, name } = await readingOfPlant();
  const why = needs_stations
    ? `${name} lists no stations. Give their number under Data.`
    : `${name} cannot be scheduled yet: see Data.`;
  if (plant === session.plant && no_schedule)
    lack(panel, h("p", {}, why), stepButton("data", "Go to Data", "primary"));
}

function versionBar({ plan, published, is_outdated }) {
  const earlier = is_outdated ? plan : planRow(plan).parent;
  const undo = () => change("use-plan", { plan: earlier });
  return [
    h("strong", { title: planRow(plan).changed.join("; ") }, planTitle(plan)),
    action("Undo", search.faults, undo, { disabled: !earlier, "data-key": "undo" }),
    plan === published
      ? h("span", { className: "badge" }, "published")
      : action("Publish", search.faults, () => change("publish-plan", { plan }), { "data-key": "publish" }),
  ];
}

function outdated({ unplanned, inputs }) {
  return h(
    "p",
    { className: "note bar" },
    `This plan is out of date. Since it was made: ${unplanned.join("; ")}.`,
    inputs && h("button", { onclick: replanForChanges }, "Replan with few changes"),
  );
}

function showPlan() {
  const { plan } = session;
  if (plan === shown) return;
  shown = plan;
  panel.querySelector(".result").hidden = !plan;
  const pairs = (plan?.view.figures ?? []).filter(([name]) => !IN_THE_REPORT_ALONE.includes(name));
  if (plan?.view.status === "optimal") pairs.push(["Proven", "no plan is better"]);
  fill(panel.querySelector(".figures"), figures(pairs));
  fill(panel.querySelector(".notes"), notes(plan?.view.notes ?? []));
  gantt.show(plan);
  waits.follow(plan);
  if (!plan) return;
  if (plan.view.late_tasks.length) search.form.elements.late.checked = true;
  const release = (task) => attempt(search.faults, () => change("move", { task }));
  fill(document.getElementById("left-out"), leftOut(plan));
  fill(document.getElementById("pins"), mover.pins(plan, release));
  fill(document.getElementById("late-orders"), lateTasks(plan), lateOrders(plan, showWaits));
  fill(document.getElementById("purchases"), purchases(plan));
  fill(document.getElementById("loads"), loads(plan));
}

export function showWaits(order) {
  if (panel.hidden) goTo("schedule");
  waits.show(order);
}

search.remedyOf = ({ message }) =>
  /^No plan/.test(message) &&
  !search.form.elements.late.checked &&
  h("p", {}, "If hard deadlines are the cause, tick “Allow missed deadlines” to see the least late plan.");
onSubmit(search.form, run);
whileOpen(panel, ["plant"], showPlant);
whileOpen(panel, ["plan"], showPlan);
watch("opened", () => (search.form.elements.late.checked = false));
