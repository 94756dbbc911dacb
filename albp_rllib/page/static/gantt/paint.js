// Paints the part of a chart that is in view. A canvas keeps that quick with thousands of tasks.

import { ticks } from "./axis.js";

export const AXIS = 24;
const [INK, MUTED, GRID, CLOSED, SETUP, LATE] = [
  "#1c2430",
  "#566070",
  "#e2e5ea",
  "#e9ebeecc",
  "#3d4654",
  "#a31515",
];
const FONT = "12px system-ui, sans-serif";
const NARROWEST_WEEK = 30;

const patterns = new Map();

function stripes(pen, colour) {
  if (!patterns.has(colour)) {
    const tile = new OffscreenCanvas(8, 8).getContext("2d");
    tile.strokeStyle = colour;
    tile.stroke(new Path2D("M-1 1l2 -2M0 8l8 -8M7 9l2 -2"));
    patterns.set(colour, pen.createPattern(tile.canvas, "repeat"));
  }
  return patterns.get(colour);
}

export function labelWidth(pen, rows) {
  pen.font = FONT;
  return Math.min(180, rows.reduce((most, row) => Math.max(most, pen.measureText(row.label).width), 30) + 18);
}

/** `frame` has the canvas's size, the times `from` and `to`, and `x`, which turns a time to pixels. */
export function paint(pen, frame, { rows, clock, now, order, chain, chosen, carried }) {
  const { width, height, left, scrolled, from, to, x } = frame;
  const visible = rows.filter((row) => row.top + row.height > scrolled && row.top < scrolled + height);
  const marks = ticks(clock, from, to, width - left);
  pen.clearRect(0, 0, width, height);
  Object.assign(pen, { font: FONT, textBaseline: "middle", lineWidth: 1 });
  pen.fillStyle = GRID;
  for (const { time } of marks) pen.fillRect(Math.round(x(time)), 0, 1, height);
  pen.save();
  pen.translate(0, AXIS - scrolled);
  for (const row of visible) paintRow(pen, frame, row, order);
  paintChain(pen, frame, chain);
  if (chosen) outline(pen, frame, chosen, 3);
  if (carried) paintCarried(pen, frame, carried);
  paintNames(pen, left, visible);
  pen.restore();
  paintAxis(pen, frame, marks, now);
}

/** A stretch of time as a rectangle, cut to the view and never too thin to see. */
function box({ x, from, to }, start, end, { top, height }, gap = 0) {
  const [first, last] = [x(Math.max(start, from)), x(Math.min(end, to))];
  return [first, top, last - first > 3 ? last - first - gap : Math.max(0.6, last - first), height];
}

function paintRow(pen, frame, row, order) {
  const bars = row.bars.filter((bar) => bar.end >= frame.from && (bar.setup?.start ?? bar.start) <= frame.to);
  const strengthOf = (bar) => (order === null || bar.task.order === order ? 1 : 0.25);
  pen.fillStyle = GRID;
  pen.fillRect(frame.left, row.top + row.height - 1, frame.width, 1);
  for (const bar of bars) {
    pen.globalAlpha = strengthOf(bar);
    paintBar(pen, frame, bar);
  }
  pen.globalAlpha = 1;
  pen.fillStyle = CLOSED;
  for (const [start, end] of closedSpans(row.hours, frame)) pen.fillRect(...box(frame, start, end, row));
  if (row.down && row.down[1] > frame.from) paintOutage(pen, box(frame, ...row.down, row));
  pen.fillStyle = INK;
  for (const bar of bars) if (bar.height >= 12 && strengthOf(bar) === 1) paintLabel(pen, frame, bar);
  if (row.due !== undefined && row.due !== null) paintDueDate(pen, frame, row);
}

function paintBar(pen, frame, bar) {
  if (bar.setup && bar.setup.end > frame.from) {
    pen.fillStyle = SETUP;
    pen.fillRect(
      ...box(frame, bar.setup.start, bar.setup.end, {
        top: bar.top + bar.height / 3,
        height: bar.height / 3,
      }),
    );
  }
  if (bar.start > frame.to) return;
  const [x, y, width, height] = box(frame, bar.start, bar.end, bar, 1);
  if (bar.end === bar.start) {
    pen.fillStyle = bar.isLate ? LATE : INK;
    return pen.fill(new Path2D(`M${x} ${y + height / 2 - 5}l5 5l-5 5l-5 -5z`));
  }
  pen.fillStyle = bar.fill;
  pen.fillRect(x, y, width, height);
  if (bar.isLate) {
    pen.fillStyle = stripes(pen, `${LATE}99`);
    pen.fillRect(x, y, width, height);
  }
  if (bar.isPinned) {
    pen.fillStyle = INK;
    pen.fill(new Path2D(`M${x} ${y}h9l-9 9z`));
  }
  if (bar.isMoved) {
    pen.fillStyle = INK;
    pen.fillRect(x, y + height - Math.min(3, height / 3), width, Math.min(3, height / 3));
  }
}

function paintLabel(pen, frame, bar) {
  const [x, y, width, height] = box(frame, bar.start, bar.end, bar);
  if (width < 14) return;
  bar.widths ??= bar.labels.map((text) => pen.measureText(text).width);
  const text = bar.labels[bar.widths.findIndex((labelPixels) => labelPixels + 5 <= width)];
  if (text) pen.fillText(text, x + 2, y + height / 2);
}

function* closedSpans(hours, { from, to, x }) {
  if (!hours) return;
  const hasWeeks = hours.week && x(hours.week) - x(0) >= NARROWEST_WEEK;
  const spans = hours.closed.map(([start, end]) => [start, end ?? Infinity]);
  for (let week = Math.floor(from / hours.week) * hours.week; hasWeeks && week < to; week += hours.week) {
    spans.push(...hours.weekly.map(([start, end]) => [week + start, week + end]));
  }
  const shown = spans.filter(([start, end]) => end > from && start < to);
  yield* hours.overtime.reduce(without, shown).filter(([start, end]) => x(end) - x(start) > 0.5);
}

function without(spans, [opens, closes]) {
  return spans
    .flatMap(([start, end]) => [
      [start, Math.min(end, opens)],
      [Math.max(start, closes), end],
    ])
    .filter(([start, end]) => start < end);
}

function paintOutage(pen, [x, y, width, height]) {
  pen.fillStyle = stripes(pen, MUTED);
  pen.fillRect(x, y, width, height);
  if (width < 44) return;
  pen.clearRect(x + 3, y + height / 2 - 8, 38, 16);
  pen.fillStyle = INK;
  pen.fillText("down", x + 6, y + height / 2);
}

function paintDueDate(pen, frame, row) {
  const x = frame.x(row.due);
  pen.fillStyle = row.lateUntil === null ? INK : LATE;
  pen.fill(new Path2D(`M${x - 5} ${row.top}h10l-4.5 7v${row.height - 8}h-1v${8 - row.height}z`));
  if (row.lateUntil > frame.from && row.lateUntil !== null) {
    pen.fillRect(...box(frame, row.due, row.lateUntil, { top: row.top, height: 2 }));
  }
}

/** The tasks that lead to an order's end are outlined, and a dotted line shows each wait. */
function paintChain(pen, frame, chain) {
  pen.strokeStyle = INK;
  for (const { bar, cause, spans } of chain.filter((delay) => delay.bar)) {
    if (cause === "work") outline(pen, frame, bar, 1.5);
    Object.assign(pen, { lineWidth: 2 }).setLineDash([2, 3]);
    for (const [start, end] of spans.filter(([start, end]) => start < bar.start && end > frame.from)) {
      const [x, y, width, height] = box(frame, start, end, bar);
      pen.stroke(new Path2D(`M${x} ${y + height / 2}h${width}`));
    }
    pen.setLineDash([]);
  }
}

/** Where a task that is being dragged would land. */
function paintCarried(pen, frame, { bar, row, start }) {
  const place = { start, end: start + bar.end - bar.start, top: row.top + 2, height: row.height - 4 };
  pen.fillStyle = `${bar.fill}cc`;
  pen.fillRect(...box(frame, place.start, place.end, place));
  pen.setLineDash([4, 3]);
  outline(pen, frame, place, 2);
  pen.setLineDash([]);
}

function outline(pen, frame, bar, lineWidth) {
  Object.assign(pen, { strokeStyle: INK, lineWidth });
  if (bar.end >= frame.from && bar.start <= frame.to) pen.strokeRect(...box(frame, bar.start, bar.end, bar));
}

function paintNames(pen, left, rows) {
  for (const row of rows) {
    let text = row.label.slice(0, 60);
    while (pen.measureText(text).width > left - 12) text = `${text.slice(0, -2)}…`;
    pen.clearRect(0, row.top - 2, left, row.height + 4);
    pen.fillStyle = INK;
    pen.fillText(text, 6, row.top + row.height / 2);
  }
}

function paintAxis(pen, { width, height, left, from, x }, marks, now) {
  pen.clearRect(0, 0, width, AXIS);
  pen.fillStyle = MUTED;
  pen.fillRect(left, AXIS - 1, width, 1);
  if (now > 0 && now >= from) pen.fillRect(x(now) - 1, AXIS, 2, height);
  for (const { time, label, isMajor } of marks) {
    pen.font = isMajor ? `600 ${FONT}` : FONT;
    pen.fillRect(Math.round(x(time)), 6, 1, AXIS - 6);
    pen.fillText(label, x(time) + 4, AXIS / 2);
  }
}
