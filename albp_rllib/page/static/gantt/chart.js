// The Gantt chart: which rows and which stretch of time are in view.

import { fill, h, options } from "../dom.js";
import { Clock } from "../words.js";
import { attachControls, KEYS, ZOOM_STEP } from "./controls.js";
import { detailsOf, legendOf } from "./details.js";
import { AXIS, labelWidth, paint } from "./paint.js";
import { barsOf, loadRows, operatorRows, orderRows, stack, stationRows } from "./rows.js";

const MARGIN = 0.01;
const REACH_PIXELS = 4;
const [NARROWEST_MOVABLE, SLACK_PIXELS] = [6, 8];
const ROWS = { station: stationRows, order: orderRows, operator: operatorRows, load: loadRows };

export class Gantt {
  plan = null;
  rows = [];
  order = null;
  chain = [];
  chosen = null;
  carried = null;
  #isZoomed = false;
  #isStale = false;
  #seeksOrder = false;
  #frame = 0;

  /** `onOrder` gets the order of a task that the user clicks. With a `mover`, tasks can be moved. */
  constructor(element, { onOrder = null, mover = null } = {}) {
    const button = (text, name, onclick) => h("button", { "aria-label": name, title: name, onclick }, text);
    const more = mover ? " Enter says what the task's order waited for, and M moves the task." : "";
    const label = `Gantt chart. ${KEYS}${more}`;
    const hint = mover ? "Wheel zooms; drag pans, or moves a task" : "Wheel zooms, drag pans, arrows step";
    Object.assign(this, { onOrder, mover });
    const kinds = Object.keys(ROWS).map((kind) => [kind, kind]);
    this.grouping = h("select", { onchange: () => this.#regroup() }, options(kinds));
    this.range = h("span", { className: "range muted" });
    this.canvas = h("canvas", { tabIndex: 0, role: "application", "aria-label": label });
    this.spacer = h("div");
    this.scroller = h(
      "div",
      { className: "scroller", onscroll: () => this.#redraw() },
      this.canvas,
      this.spacer,
    );
    this.tip = h("div", { className: "tip", "aria-live": "polite" });
    this.legend = h("div", { className: "legend" });
    const tools = h(
      "div",
      { className: "bar" },
      h("label", {}, "Rows by ", this.grouping),
      button("−", "Zoom out", () => this.zoom(1 / ZOOM_STEP)),
      button("+", "Zoom in", () => this.zoom(ZOOM_STEP)),
      button("Show all", null, () => this.fit()),
      this.range,
      h("span", { className: "muted hint", title: KEYS + more }, hint),
    );
    fill(element, tools, h("div", { className: "plot" }, this.scroller, this.tip), this.legend);
    attachControls(this);
    new ResizeObserver(() => this.#rearrange()).observe(this.scroller);
  }

  /** Show a plan. A zoomed view is kept across successive plans of one line. */
  show(plan, marksMoves = false) {
    if (!plan) this.#isZoomed = false;
    Object.assign(this, { plan, marksMoves, chain: [] });
    this.#rearrange();
  }

  /** Fade all orders but this one. `chain` has the work and the waits that lead to its end. */
  highlight(order, chain) {
    this.#seeksOrder ||= order !== this.order;
    this.order = order;
    this.chain = chain;
    this.#rearrange();
  }

  openOrder(order) {
    if (typeof order === "number") this.onOrder?.(order);
  }

  fit() {
    this.#isZoomed = false;
    this.#view(...this.#whole());
  }

  zoom(factor, around = this.chosen?.start ?? (this.from + this.to) / 2) {
    const [first, last] = this.#whole();
    const shortest = Math.max(this.clock.hasDates ? 10 / this.clock.seconds : 0.01, (last - first) / 1e6);
    const span = Math.max(shortest, (this.to - this.from) / factor);
    if (span >= last - first) return this.fit();
    const from = around - ((around - this.from) * span) / (this.to - this.from);
    this.#isZoomed = true;
    this.#view(from, from + span);
  }

  pan(pixels) {
    const time = this.timeAt(this.left + pixels) - this.from;
    this.#view(this.from + time, this.to + time);
  }

  reveal(bar) {
    const { scroller } = this;
    const span = this.to - this.from;
    if (bar.start < this.from || bar.start > this.to - span / 20)
      this.#view(bar.start - span / 4, bar.start + 0.75 * span);
    const lowest = bar.top + bar.height + AXIS + 4 - scroller.clientHeight;
    scroller.scrollTop = Math.max(lowest, Math.min(scroller.scrollTop, bar.top - 4));
    this.choose(bar);
  }

  /** Select a bar, and show its details beside it or beside the pointer's `x`. */
  choose(bar, x = null) {
    if (bar !== this.chosen) fill(this.tip, bar && detailsOf(bar, this.plan, this.clock));
    if (bar || this.chosen) this.#redraw();
    this.chosen = bar;
    this.pointerX = x;
  }

  /** The draggable bar at a point. Very narrow bars are excluded, so that a dense chart can be panned. */
  movableAt(x, y) {
    const bar = this.mover && this.grouping.value === "station" ? this.barAt(x, y) : null;
    const least = this.timeAt(x + NARROWEST_MOVABLE) - this.timeAt(x);
    return bar && bar.end - bar.start >= least ? bar : null;
  }

  /** Drag a bar. A purely vertical drag sets its station and leaves its start time free. */
  carry(bar, pixels, y) {
    const step = this.clock.hasDates
      ? 300 / this.clock.seconds
      : 10 ** Math.floor(Math.log10((this.to - this.from) / 20));
    const hasTime = Math.abs(pixels) >= SLACK_PIXELS;
    const time = bar.start + this.timeAt(this.left + pixels) - this.from;
    const rounded = Math.max(this.plan.view.now, Number((Math.round(time / step) * step).toFixed(3)));
    const row = this.rowAt(y) ?? this.carried?.row ?? bar.row;
    this.carried = { bar, row, hasTime, start: hasTime ? rounded : bar.start };
    this.choose(null);
    this.#redraw();
  }

  putDown(isMeant) {
    if (!this.carried) return;
    const { bar, row, hasTime, start } = this.carried;
    this.carried = null;
    this.#redraw();
    if (isMeant && (hasTime || row.station !== bar.station))
      this.mover.move(this.plan, bar, row.station, hasTime ? this.clock.value(start) : null);
  }

  timeAt(x) {
    return this.from + ((x - this.left) * (this.to - this.from)) / (this.scroller.clientWidth - this.left);
  }

  rowAt(y) {
    const top = y - AXIS + this.scroller.scrollTop;
    return y < AXIS ? null : this.rows.find((row) => row.top <= top && top < row.top + row.height);
  }

  barAt(x, y) {
    const top = y - AXIS + this.scroller.scrollTop;
    const time = this.timeAt(x);
    const distance = (bar) =>
      bar.end > bar.start ? Math.max((bar.setup?.start ?? bar.start) - time, time - bar.end, 0) : 0;
    const reach = this.timeAt(x + REACH_PIXELS) - time;
    const isNear = (bar) =>
      bar.top <= top &&
      top <= bar.top + bar.height + 1 &&
      (bar.setup?.start ?? bar.start) - reach <= time &&
      time <= bar.end + reach;
    const near = x < this.left ? [] : (this.rowAt(y)?.bars.filter(isNear) ?? []);
    return near.sort((a, b) => distance(a) - distance(b) || a.end - a.start - (b.end - b.start))[0] ?? null;
  }

  #whole() {
    const { now, end } = this.plan.view;
    const span = end - now || 1;
    const dues = this.rows.map((row) => row.due).filter((due) => due > end && due < end + span / 4);
    return [now - MARGIN * span, Math.max(now + span, ...dues) + MARGIN * span];
  }

  #view(from, to) {
    const [first, last] = this.#whole();
    const shift = Math.max(first - from, Math.min(0, last - to));
    [this.from, this.to] = [from + shift, to + shift];
    this.#redraw();
  }

  #regroup() {
    this.scroller.scrollTop = 0;
    this.#seeksOrder = true;
    this.#rearrange();
  }

  #rearrange() {
    this.#isStale = true;
    this.#redraw();
  }

  #arrange() {
    const { plan, scroller } = this;
    const { bars, legend } = barsOf(plan, this.marksMoves);
    this.#isStale = false;
    this.clock = new Clock(plan.layout);
    this.grouping.options[1].text = plan.layout.jobs.length ? "job" : "order";
    this.grouping.options[2].hidden = !plan.layout.operators.length;
    this.grouping.options[3].hidden = !plan.view.batches.length;
    if (this.grouping.selectedOptions[0].hidden) this.grouping.value = "station";
    this.rows = ROWS[this.grouping.value](plan, bars);
    const byTask = new Map(this.rows.flatMap((row) => row.bars.map((bar) => [bar.index, bar])));
    this.chain = this.chain.map((delay) => ({ ...delay, bar: byTask.get(delay.task) }));
    fill(this.legend, legendOf({ rows: this.rows, bars, legend, chain: this.chain }));
    const room = scroller.clientHeight - AXIS;
    this.spacer.style.height = `${Math.max(0, stack(this.rows, room) - room)}px`;
    this.left = labelWidth(this.canvas.getContext("2d"), this.rows);
    this.choose(this.pointerX === null ? (byTask.get(this.chosen?.index) ?? null) : null);
    if (this.#isZoomed) this.zoom(1);
    else this.fit();
    const row = this.#seeksOrder && this.rows.find((candidate) => candidate.order === this.order);
    if (row && Math.abs(row.top - scroller.scrollTop - room / 2) > room / 2 - row.height)
      scroller.scrollTop = row.top;
    this.#seeksOrder = false;
  }

  #redraw() {
    this.#frame ||= requestAnimationFrame(() => {
      try {
        if (this.plan && this.scroller.clientWidth) this.#draw();
      } finally {
        this.#frame = 0;
      }
    });
  }

  #draw() {
    if (this.#isStale) this.#arrange();
    const { canvas, from, to, left, clock, chosen, tip } = this;
    const { clientWidth: width, clientHeight: height, scrollTop: scrolled } = this.scroller;
    const size = [width, height].map((pixels) => Math.round(pixels * devicePixelRatio));
    if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
    const pen = canvas.getContext("2d");
    const x = (time) => left + ((time - from) * (width - left)) / (to - from);
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    paint(pen, { width, height, left, scrolled, from, to, x }, { ...this, now: this.plan.view.now });
    const minute = clock.hasDates ? 60 / clock.seconds : 0.1;
    const edges = [Math.max(from, this.plan.view.now), to].map((time) => Math.round(time / minute) * minute);
    this.range.textContent = edges.map((time) => clock.moment(time)).join(" to ");
    if (this.carried) {
      const { bar, row, hasTime, start } = this.carried;
      this.range.textContent = `${bar.task.id} to ${row.label}${hasTime ? ` at ${clock.moment(start)}` : ""}`;
    }
    if (!chosen) return;
    const top = chosen.top + AXIS - scrolled;
    const below = top + chosen.height + 6;
    tip.style.left = `${Math.max(0, Math.min((this.pointerX ?? x(chosen.start)) + 8, width - tip.offsetWidth))}px`;
    tip.style.top = `${below + tip.offsetHeight > height ? top - tip.offsetHeight - 6 : below}px`;
  }
}
