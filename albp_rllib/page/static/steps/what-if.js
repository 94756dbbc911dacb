// What if: changes at a chosen time, and the plan before them beside the plans after.

import { action, fill, h, notes, onSubmit, table } from "../dom.js";
import { deliveryOffers } from "../fields.js";
import { Gantt } from "../gantt/chart.js";
import { change, settle, take } from "../plant.js";
import { Search } from "../search.js";
import { session, watch } from "../session.js";
import { goTo, hasPlan, whileOpen } from "../tabs.js";
import { number } from "../words.js";
import { ChangeForm } from "./change-form.js";

const NAMES = { before: "Before", shifted: "After, same sequence", replanned: "After, replanned" };

const panel = document.getElementById("what-if");
const search = new Search(panel, "10");
const gantt = new Gantt(panel.querySelector(".chart"));
let form = null;
/** The `base` plan, what was `asked`, the results so far, and which of its plans is `chosen`. */
let trial = null;

async function run() {
  // A search that is still running would replace the plan that is being compared.
  await settle();
  const base = session.plan;
  const started = { base, asked: JSON.stringify(form.body), chosen: "replanned", plans: {} };
  const limits = { time_limit: search.seconds, allow_late: base.layout.has_deadlines };
  search.run(
    "what-if",
    { ...form.body, ...limits },
    {
      layout: (layout) => (started.layout = layout),
      comparison(news) {
        trial = Object.assign(started, news);
        show();
      },
      async stored(news) {
        started.plans = news.plans;
        await take(news);
        show();
      },
    },
  );
}

function show() {
  if (!hasPlan(panel)) return;
  if (form?.inputs !== session.plan.inputs) [form, trial] = [new ChangeForm(session.plan, show), null];
  const after = trial && [trial[trial.chosen], trial.replanned, trial.shifted].find((view) => view?.bars);
  const plan = after && trial.chosen !== "before" ? { layout: trial.layout, view: after } : session.plan;
  if (gantt.plan?.view !== plan.view) gantt.show(plan, true);
  const failure = trial &&
    !trial.replanned.bars && ["no replan was found for these changes", ...trial.replanned.notes];
  const remarks = trial?.has_effect ? failure || after.notes : [];
  fill(panel.querySelector(".notes"), notes(remarks));
  fill(document.getElementById("comparison"), trial && comparison());
  fill(document.getElementById("order-changes"), after && orderChanges(after.impact));
}

function comparison() {
  const { clock } = form.context;
  const { before, layout } = trial;
  const withChange = (value, old) =>
    number(value) + (value === old ? "" : ` (${value > old ? "+" : "−"}${number(Math.abs(value - old))})`);
  const compared = [
    [layout.has_cost ? "Cost" : "Makespan", "cost"],
    layout.orders.length > 0 && ["Late orders", "late_orders"],
    layout.has_deadlines && ["Missed deadlines", "missed_deadlines"],
  ].filter(Boolean);
  const rows = Object.entries(NAMES).map(([key, name]) => {
    const impact = key === "before" ? before : trial[key].impact;
    const onchange = () => {
      trial.chosen = key;
      show();
    };
    const radio = { type: "radio", name: "shown", checked: key === trial.chosen, disabled: !impact };
    const label = h("label", {}, h("input", { ...radio, "data-key": key, onchange }), " ", name);
    if (!impact) return [label, "not possible"];
    const moves = key === "before" ? ["", ""] : [number(impact.moved.length), number(impact.reassigned)];
    return [
      label,
      ...compared.map(([, name]) => withChange(impact[name], before[name])),
      clock.moment(impact.makespan),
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
  return [
    !trial.has_effect &&
      h("p", { className: "fine" }, "✓ No effect: every task runs as it would without these changes."),
    h("div", { className: "grid" }, table(headers, rows)),
    keepBar(),
  ];
}

function keepBar() {
  const { plans, chosen, has_effect, base, asked, before } = trial;
  const plan = plans[has_effect || chosen === "before" ? chosen : "shifted"];
  const isOutdated =
    base.stamp !== session.plan.stamp || !search.form.checkValidity() || asked !== JSON.stringify(form.body);
  const keep = async () => {
    await change("use-plan", { plan });
    goTo("schedule");
  };
  const remark =
    before.cost !== base.view.cost &&
    "“Before” had the same search, and no cost counts the set-ups made before the replan.";
  return h(
    "div",
    { className: "bar" },
    action("Keep this plan", search.faults, keep, { disabled: !plan || isOutdated, "data-key": "keep" }),
    isOutdated
      ? h(
          "strong",
          { className: "note" },
          "This result is out of date, as the changes or the plan differ now. Replan again.",
        )
      : h("span", { className: "muted" }, remark),
  );
}

function orderChanges(after) {
  const { clock } = form.context;
  const old = new Map(trial.before.orders.map((order) => [order.id, order]));
  const ending = (order) =>
    order.end === null || order.end === undefined
      ? "done"
      : [
          clock.brief(order.end),
          h(
            "div",
            { className: "muted" },
            order.tardiness ? `⚠ ${clock.length(order.tardiness)} late` : "on time",
          ),
        ];
  const delay = (order) => (old.has(order.id) ? order.end - old.get(order.id).end : Infinity);
  const differs = (order) => delay(order) || order.tardiness !== old.get(order.id).tardiness;
  const rows = after.orders
    .filter(differs)
    .sort((a, b) => delay(b) - delay(a))
    .map((order) => [order.id, old.has(order.id) ? ending(old.get(order.id)) : "new", ending(order)]);
  for (const order of after.orders) old.delete(order.id);
  rows.push(...[...old.values()].map((order) => [order.id, ending(order), "cancelled"]));
  if (!rows.length) return h("p", {}, "No order ends at another time.");
  return [h("h2", {}, "Orders that end at another time"), table(["Order", "Before", "After"], rows)];
}

search.remedyOf = (error) =>
  deliveryOffers(error, ({ resource, missing }) => form.add("delivery", { Item: resource, Amount: missing }));
onSubmit(search.form, run);
for (const id of ["replan-time", "changes"]) {
  for (const kind of ["input", "change"])
    document.getElementById(id).addEventListener(kind, () => form.changed());
}
document.getElementById("add-change").onclick = () => form.add();
whileOpen(panel, ["plant", "plan"], show);
watch("opened", () => ([form, trial] = [null, null]));
