// Step 2: the search's plans as they come, with their late orders and loads.

import { figures, fill, h, notes, table } from "../dom.js";
import { Gantt } from "../gantt/chart.js";
import { Search } from "../search.js";
import { session, update, watch } from "../session.js";
import { lack, stepButton } from "../tabs.js";
import { Clock, count, percent } from "../words.js";
import { WaitsPanel } from "./waits.js";

const MOST_ORDERS_LISTED = 200;
const IN_THE_REPORT_ALONE = ["Status", "Method", "Stations"];

const panel = document.getElementById("schedule");
const search = new Search(panel, "30");
const gantt = new Gantt(panel.querySelector(".chart"), (order) => waits.show(order));
const waits = new WaitsPanel(document.getElementById("waits"), gantt);
let hasSearched = false;

function run() {
  const { line, arguments: words } = session.read.for_schedule;
  const allow_late = search.form.elements.late.checked;
  const body = { line, arguments: words, time_limit: search.seconds, allow_late };
  const costs = [];
  let layout;
  hasSearched = true;
  search.run(
    "schedule",
    body,
    {
      line: (data) => (layout = data),
      plan: (view) => {
        if (!view.schedule) return showNoPlan(view);
        costs.push(view.cost);
        update("plan", { line, state: null, arguments: words, files: {}, layout, view });
      },
    },
    () => gain(costs),
  );
}

function gain(costs) {
  const share = 1 - costs.at(-1) / costs[0];
  return share > 0 ? `${(100 * share).toFixed(1)}% better than the first plan.` : "";
}

/** This ends the search, and makes `plan` the one that the other steps go on from. */
export function adopt(plan, status) {
  search.cancel();
  update("plan", plan);
  search.status.textContent = status;
}

function showNoPlan(view) {
  update("plan", null);
  const message = view.status === "infeasible" ? "No schedule exists." : "No schedule was found.";
  const mayHelp = session.read.for_schedule.has_deadlines && !search.form.elements.late.checked;
  const advice = mayHelp ? ["Tick “Allow missed deadlines” to see the least late plan."] : [];
  search.fail({ message: [message, ...view.notes, ...advice].join("\n") });
}

function show(plan) {
  panel.querySelector(".result").hidden = !plan;
  const pairs = (plan?.view.figures ?? []).filter(([name]) => !IN_THE_REPORT_ALONE.includes(name));
  if (plan?.view.status === "optimal") pairs.push(["Proven", "no plan is better"]);
  fill(panel.querySelector(".figures"), figures(pairs));
  fill(panel.querySelector(".notes"), notes(plan?.view.notes ?? []));
  gantt.show(plan);
  waits.follow(plan);
  if (!plan) return;
  fill(document.getElementById("late-orders"), lateTasks(plan), lateOrders(plan));
  fill(document.getElementById("loads"), loads(plan));
}

function lateOrders({ layout, view }) {
  if (!layout.orders.some((order) => order.due !== null)) return [];
  const clock = new Clock(layout);
  const late = view.orders.map(([, by], order) => ({ order, by })).filter(({ by }) => by > 0);
  if (!late.length) return [h("h2", {}, "Late orders"), h("p", {}, "✓ Every order is on time.")];
  const rows = late
    .sort((a, b) => b.by - a.by)
    .slice(0, MOST_ORDERS_LISTED)
    .map(({ order, by }) => {
      const { id, product } = layout.orders[order];
      const button = { className: "link", "data-key": `order ${order}`, onclick: () => waits.show(order) };
      return [h("button", button, id), product, clock.length(by)];
    });
  return [
    h("h2", {}, count(late.length, "late order")),
    h("p", { className: "muted" }, "Choose one to see what it waited for."),
    h("div", { className: "capped" }, table(["Order", "Product", "Late by"], rows)),
    late.length > rows.length && h("p", { className: "muted" }, "The download lists them all."),
  ];
}

function lateTasks({ layout, view }) {
  const clock = new Clock(layout);
  const rows = view.late_tasks.map(([task, by]) => [layout.tasks[task].id, clock.length(by)]);
  if (!rows.length) return [];
  return [
    h("h2", {}, count(rows.length, "missed deadline")),
    h("div", { className: "capped" }, table(["Task", "Late by"], rows)),
  ];
}

function loads({ layout, view }) {
  const part = (className, share) => h("span", { className, style: { width: percent(share) } });
  const hasSetups = view.setups.length > 0;
  const rows = view.loads.map(([work, setup, open], station) => [
    layout.stations[station],
    h("span", { className: "meter" }, open > 0 && [part("work", work / open), part("setup", setup / open)]),
    open ? percent(work / open) : "closed",
    ...(hasSetups ? [setup ? percent(setup / open) : ""] : []),
  ]);
  const headers = ["Station", "Open time", "Work", ...(hasSetups ? ["Set-up"] : [])];
  return [h("h2", {}, "Load of each station"), table(headers, rows)];
}

search.form.onsubmit = (event) => {
  event.preventDefault();
  run();
};
panel.addEventListener("open", () => session.read?.for_schedule && !hasSearched && run());
watch("plan", show);
watch("read", (read) => {
  search.cancel();
  hasSearched = false;
  search.form.elements.late.checked = false;
  document.getElementById("late-choice").hidden = !read?.for_schedule?.has_deadlines;
  if (read?.for_schedule) {
    lack(panel);
    if (!panel.hidden) run();
    return;
  }
  let why = "Read a file or pick an example first.";
  if (read) why = `${read.name} cannot be scheduled: ${read.no_schedule.join("; ")}.`;
  if (read?.needs_stations) why = `${read.name} lists no stations. Give their number in step 1.`;
  lack(panel, h("p", {}, why), stepButton("read", "Go to step 1", "primary"));
});
