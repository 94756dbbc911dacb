// The tables beside a plan's chart.

import { h, table } from "../dom.js";
import { inPageWords } from "../options.js";
import { Clock, count, number, percent } from "../words.js";

const MOST_ORDERS_LISTED = 200;

export function leftOut({ layout }) {
  const items = layout.left_out.map((text) => h("li", {}, inPageWords(text)));
  const title = `Left out or assumed: ${items.length}`;
  const listed = h("ul", { className: "capped note", tabIndex: 0, "aria-label": title }, items);
  return items.length > 0 && [h("h2", {}, title), listed];
}

export function purchases({ layout, view }) {
  const clock = new Clock(layout);
  const rows = view.purchases.map(([item, amount, needed]) => [item, number(amount), clock.moment(needed)]);
  return rows.length > 0 && [h("h2", {}, "To buy now"), table(["Item", "Amount", "Needed"], rows)];
}

export function lateOrders({ layout, view }, onOrder) {
  if (!layout.orders.some((order) => order.due !== null)) return [];
  const clock = new Clock(layout);
  const late = view.orders.map(([, by], order) => ({ order, by })).filter(({ by }) => by > 0);
  if (!late.length) return [h("h2", {}, "Late orders"), h("p", {}, "✓ Every order is on time.")];
  const rows = late
    .sort((a, b) => b.by - a.by)
    .slice(0, MOST_ORDERS_LISTED)
    .map(({ order, by }) => {
      const { id, product } = layout.orders[order];
      const button = { className: "link", "data-key": `order ${order}`, onclick: () => onOrder(order) };
      return [h("button", button, id), product, clock.length(by)];
    });
  return [
    h("h2", {}, count(late.length, "late order")),
    h("p", { className: "muted" }, "Choose one to see what it waited for."),
    h("div", { className: "capped" }, table(["Order", "Product", "Late by"], rows)),
    late.length > rows.length && h("p", { className: "muted" }, "Orders lists them all."),
  ];
}

export function lateTasks({ layout, view }) {
  const clock = new Clock(layout);
  const rows = view.late_tasks.map(([task, by]) => [layout.tasks[task].id, clock.length(by)]);
  if (!rows.length) return [];
  return [
    h("h2", {}, count(rows.length, "missed deadline")),
    h("div", { className: "capped" }, table(["Task", "Late by"], rows)),
  ];
}

export function loads({ layout, view }) {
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
