// The words that go with a chart: a task's details, and the legend.

import { h } from "../dom.js";
import { number, some } from "../words.js";

export function detailsOf(bar, { layout, view }, clock) {
  const { task, setup } = bar;
  const order = layout.orders[task.order];
  const late = order && view.orders[task.order][1];
  const crew = layout.operators.filter((_, operator) => view.crews[operator].includes(bar.index));
  const rows = [
    `${layout.stations[bar.station]}, ${clock.span(bar.start, bar.end)}`,
    setup && `Set-up of ${clock.length(setup.time)} before it`,
    order?.product && `Order ${order.id}: ${number(order.quantity)} × ${order.product}`,
    order &&
      order.due !== null &&
      `Due ${clock.moment(order.due)}, ${late ? `late by ${clock.length(late)}` : "on time"}`,
    task.deadline !== null &&
      `Deadline ${clock.moment(task.deadline)}${bar.end > task.deadline ? ", missed" : ""}`,
    task.family !== null && `Family ${task.family}`,
    task.after.length > 0 && `After ${some(task.after.map((before) => layout.tasks[before].id))}`,
    task.needs.length > 0 && `Needs ${some(task.needs.map(([name, amount]) => `${number(amount)} ${name}`))}`,
    bar.load !== undefined &&
      `Load ${bar.load + 1}: ${some(view.batches[bar.load].map((member) => layout.tasks[member].id))}`,
    crew.length > 0 && `By ${some(crew.map(({ id }) => id))}`,
    bar.isMoved && "Moved by the replan",
    bar.isPinned && "Pinned",
  ];
  return [
    h("strong", {}, task.id, task.name && `: ${task.name}`),
    rows.filter(Boolean).map((row) => h("div", {}, row)),
  ];
}

export function legendOf({ rows, bars, legend, chain }) {
  const marks = [
    ["setup", "set-up", bars.some((bar) => bar.setup)],
    ["closed", "closed", rows.some(({ hours }) => hours?.week || hours?.closed.length)],
    ["late", "ends late", bars.some((bar) => bar.isLate)],
    ["moved", "moved", bars.some((bar) => bar.isMoved)],
    ["pinned", "pinned", bars.some((bar) => bar.isPinned)],
    ["due", "due date", rows.some((row) => typeof row.due === "number")],
    ["wait", "waits", chain.length > 0],
  ];
  const item = (properties, text) => h("span", {}, h("i", properties), text);
  return [
    legend.map(([name, background]) => item({ style: { background } }, name)),
    marks.filter((mark) => mark[2]).map(([className, text]) => item({ className }, text)),
  ];
}
