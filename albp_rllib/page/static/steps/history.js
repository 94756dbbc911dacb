// History: every plan of the plant, to name, compare, go back to and publish.

import { action, attempt, fill, h, table } from "../dom.js";
import { change } from "../plant.js";
import { ask } from "../server.js";
import { planRow, planTitle, session, watch } from "../session.js";
import { hasPlan, whileOpen } from "../tabs.js";
import { count, number, storedAt } from "../words.js";

const panel = document.getElementById("history");
const faults = panel.querySelector(".faults");
const comparison = document.getElementById("history-comparison");
const withTrials = document.getElementById("with-trials");

function row({ id, number: place, parent, time, name, changed, figures, is_trial }) {
  const { plan, published, is_outdated } = session.plant;
  const button = (text, work) =>
    action(text, faults, work, {
      className: "link",
      "aria-label": `${text} plan ${place}`,
      "data-key": `${text} ${id}`,
    });
  const naming = h("input", {
    value: name,
    maxLength: 200,
    "aria-label": `Name of plan ${place}`,
    "data-key": `name ${id}`,
    onchange: () => attempt(faults, () => change("name-plan", { plan: id, name: naming.value })),
  });
  const marks = [id === plan && "current", id === published && "published", is_trial && "not kept"];
  return [
    String(place),
    naming,
    storedAt(time),
    parent ? String(planRow(parent).number) : "",
    [changed.join("; "), marks.filter(Boolean).map((mark) => h("span", { className: "badge" }, mark))],
    number(figures.cost),
    number(figures.late_orders),
    h(
      "span",
      { className: "bar actions" },
      (id !== plan || is_outdated) &&
        button(is_trial ? "Keep" : "Go back to", () => change("use-plan", { plan: id })),
      id !== plan && button("Compare", () => compare(id)),
      id !== published && button("Publish", () => change("publish-plan", { plan: id })),
    ),
  ];
}

async function compare(other) {
  const { plan } = session.plant;
  const { orders, shared, moved, reassigned } = await ask("compare-plans", { plan, other });
  const titles = [other, plan].map(planTitle);
  const figure = (title, write) => [title, ...[other, plan].map((id) => write(planRow(id).figures))];
  const figures = [
    figure("Cost", ({ cost }) => number(cost)),
    figure("Late orders", ({ late_orders }) => number(late_orders)),
    figure("Ends", ({ ends }) => ends),
  ];
  const ends = orders.map((cells) => cells.map((cell) => cell ?? "not in it"));
  fill(
    comparison,
    h("h2", { tabIndex: -1 }, `${titles[0]} beside the current ${titles[1]}`),
    h(
      "p",
      {},
      `Of ${count(shared, "task")} in both, ${number(moved)} moved, and ${number(reassigned)} of those to another station.`,
    ),
    h("div", { className: "capped" }, table(["", ...titles], [...figures, ...ends])),
  );
  comparison.querySelector("h2").focus();
}

function show() {
  if (!hasPlan(panel)) return;
  const plans = session.plant.plans.filter((plan) => withTrials.checked || !plan.is_trial).reverse();
  const headers = ["Plan", "Name", "Made", "From", "What changed", "Cost", "Late", ""];
  fill(document.getElementById("versions"), table(headers, plans.map(row)));
}

withTrials.onchange = show;
whileOpen(panel, ["plant", "plan"], show);
watch("plan", () => fill(comparison));
