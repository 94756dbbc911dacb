// Replan: from the floor's reports, with a frozen zone, and what that changed.

import { fill, h, notes, onSubmit, table } from "../dom.js";
import { field, momentOf, timeInput } from "../fields.js";
import { Search } from "../search.js";
import { encoded } from "../server.js";
import { planRow, planTitle, session, watch } from "../session.js";
import { hasPlan, whileOpen } from "../tabs.js";
import { Clock, count } from "../words.js";
import { leftOut } from "./plan-tables.js";

const MOST_CHANGES = 500;

const panel = document.getElementById("replan");
const search = new Search(panel, "2");
const actuals = document.getElementById("actuals");
let times = null;

async function run() {
  try {
    const [file] = actuals.files;
    const body = {
      now: momentOf(times.now),
      freeze_until: momentOf(times.frozen),
      actuals: file ? await encoded(file) : null,
      few_changes: search.form.elements.changes.value === "few",
    };
    await search.plan("replan", {
      ...body,
      time_limit: search.seconds,
      allow_late: session.plan.layout.has_deadlines,
    });
  } catch (error) {
    search.fail(error);
  }
}

function show() {
  if (!hasPlan(panel)) return;
  const { id, layout, view } = session.plan;
  const clock = new Clock(layout);
  if (times?.hasDates !== clock.hasDates) {
    times = { hasDates: clock.hasDates, now: timeInput(clock, null), frozen: timeInput(clock, null) };
    fill(
      document.getElementById("replan-times"),
      field("It is now", times.now),
      field("Frozen until", times.frozen),
    );
  }
  const row = planRow(id);
  const hasChanges = view.changes.length > 0 || view.earlier_ends.some((end) => end !== null);
  fill(
    document.getElementById("replan-result"),
    h("h2", {}, `${planTitle(id)}: ${row.changed.join("; ")}`),
    h(
      "p",
      {},
      `It begins at ${clock.moment(view.now)}, and has ${count(row.figures.late_orders, "late order")}.`,
    ),
    notes(view.notes),
    hasChanges && h("div", { className: "halves" }, byOrder(session.plan, clock), byStation(session.plan)),
    leftOut(session.plan),
  );
}

function byStation({ view }) {
  const rows = view.changes.slice(0, MOST_CHANGES).map(([, station, text]) => [station, text]);
  return h(
    "div",
    { id: "changes-by-station" },
    h("h2", {}, `${count(view.changes.length, "task")} of ${view.bars.length} changed station or turn`),
    rows.length > 0 && table(["Station", "Change"], rows),
    view.changes.length > rows.length && h("p", { className: "muted" }, "The workbook lists them all."),
  );
}

function byOrder({ layout, view }, clock) {
  const rows = layout.orders.flatMap(({ id }, order) => {
    const [[end, late], earlier] = [view.orders[order], view.earlier_ends[order] ?? null];
    if (end === null || end === earlier || end <= view.now) return [];
    const lateness = late ? `⚠ ${clock.length(late)} late` : "on time";
    return [[id, earlier === null ? "new" : clock.brief(earlier), clock.brief(end), lateness]];
  });
  return h(
    "div",
    { id: "changes-by-order" },
    h("h2", {}, `${count(rows.length, "order")} with another end`),
    rows.length > 0 && table(["Order", "Ended", "Ends", ""], rows),
  );
}

onSubmit(search.form, run);
document.getElementById("no-actuals").onclick = () => (actuals.value = "");
whileOpen(panel, ["plant", "plan"], show);
watch("opened", () => ([times, actuals.value] = [null, ""]));
