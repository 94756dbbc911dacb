// The load chart of a balance: a column of tasks for each station, under the line of the takt.

import { byKey, fill, h } from "../dom.js";
import { count, number } from "../words.js";

const DRAG_PIXELS = 4;
const EDGE_PIXELS = 40;

export class Yamazumi {
  #view = null;
  #drag = null;
  #chosen = null;

  /** Both handlers take a `task` with its `station`. `onHover` gets null when the task is over no station. */
  constructor(element, { onHover, onMove }) {
    Object.assign(this, { element, onHover, onMove });
    element.onpointerdown = (event) => this.#pickUp(event);
    element.onpointermove = (event) => this.#carry(event);
    element.onpointerup = () => this.#putDown(true);
    element.onpointercancel = () => this.#putDown(false);
    element.onkeydown = (event) => this.#press(event);
  }

  show(view) {
    this.#putDown(false);
    this.#view = view;
    const heights = view.stations.map((station) => (station.finish ?? station.load) / station.operators);
    const top = 1.08 * Math.max(view.cycle_time, ...heights) || 1;
    const share = (time) => `${(100 * time) / top}%`;
    const ids = view.stations.flatMap((station) => station.tasks.map((task) => task.id));
    if (!ids.includes(this.#chosen)) this.#chosen = ids[0];
    const takt = () => h("div", { className: "takt", style: { bottom: share(view.cycle_time) } });
    const label = h("span", { style: { bottom: share(view.cycle_time) } }, `takt ${number(view.cycle_time)}`);
    const columns = view.stations.map((station) => {
      const tasks = station.tasks.map((task) =>
        this.#task(task, station, (time) => share(time / station.operators)),
      );
      const stack = h("div", { className: "stack" }, tasks, takt());
      return h("div", { className: "station", "data-station": station.id }, stack, foot(station));
    });
    const scale = h(
      "div",
      { className: "scale" },
      h("div", { className: "stack" }, label),
      h("div", { className: "foot" }),
    );
    fill(this.element, scale, columns);
  }

  /** Mark the tasks and the stations that the faults name. */
  blame(faults) {
    for (const [kind, key] of [
      ["tasks", "key"],
      ["stations", "station"],
    ]) {
      const names = new Set(faults.flatMap((fault) => fault[kind]));
      for (const element of this.element.querySelectorAll(`[data-${key}]`)) {
        element.classList.toggle("blamed", names.has(element.dataset[key]));
      }
    }
  }

  /** Turn a key press's `step` into a move from the task's current station, or null if it stays. */
  resolved(change) {
    if (change.task === undefined) return change;
    const place = this.#placeOf(change.task);
    const station = change.station ?? this.#view.stations[place + change.step]?.id;
    return station === undefined || station === this.#view.stations[place]?.id
      ? null
      : { task: change.task, station };
  }

  #task({ id, name, start, time, after }, station, share) {
    const text = [station.back?.includes(id) && "↩", id, name].filter(Boolean).join(" ");
    const title =
      `${text}: takes ${number(time)} at ${station.id}` + (after.length ? `, after ${after.join(", ")}` : "");
    return h(
      "button",
      {
        className: "task",
        title,
        tabIndex: id === this.#chosen ? 0 : -1,
        "aria-label": title,
        "data-key": id,
        style: { bottom: share(start), height: share(time) },
        onfocus: ({ target }) => this.#choose(target),
      },
      h("span", {}, text),
      h("span", {}, number(time)),
    );
  }

  #choose(button) {
    for (const other of this.element.querySelectorAll('[tabindex="0"]')) other.tabIndex = -1;
    button.tabIndex = 0;
    this.#chosen = button.dataset.key;
  }

  #placeOf(id) {
    return this.#view.stations.findIndex((station) => station.tasks.some((task) => task.id === id));
  }

  #press(event) {
    const task = event.target.dataset.key;
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const rise = { ArrowDown: -1, ArrowUp: 1 }[event.key];
    if (event.key === "Escape") this.#putDown(false);
    if (task === undefined || !(step || rise)) return;
    event.preventDefault();
    if (step && event.shiftKey) return this.onMove({ task, step });
    const columns = this.#view.stations
      .map((station) => station.tasks.map(({ id }) => id))
      .filter((ids) => ids.length);
    const column = columns.findIndex((ids) => ids.includes(task));
    const ids = columns[column + (step ?? 0)] ?? columns[column];
    const height = Math.max(0, Math.min(ids.length - 1, columns[column].indexOf(task) + (rise ?? 0)));
    byKey(this.element, ids[height]).focus();
  }

  #pickUp(event) {
    const button = event.target.closest(".task");
    if (!button || event.button !== 0) return;
    button.focus();
    button.setPointerCapture(event.pointerId);
    const { clientX: x, clientY: y } = event;
    this.#drag = { button, x, y, scrolled: this.element.scrollLeft, target: null };
  }

  #carry({ clientX, clientY }) {
    const drag = this.#drag;
    if (!drag || (!drag.button.style.translate && Math.abs(clientX - drag.x) < DRAG_PIXELS)) return;
    const box = this.element.getBoundingClientRect();
    const last = this.element.lastElementChild.getBoundingClientRect();
    if (clientX > box.right - EDGE_PIXELS && last.right > box.right) this.element.scrollLeft += 20;
    if (clientX < box.left + EDGE_PIXELS) this.element.scrollLeft -= 20;
    drag.button.classList.add("carried");
    drag.button.style.translate = `${clientX - drag.x + this.element.scrollLeft - drag.scrolled}px ${clientY - drag.y}px`;
    const isUnder = (column) => {
      const { left, right, top, bottom } = column.getBoundingClientRect();
      return left <= clientX && clientX < right && top <= clientY && clientY < bottom;
    };
    const others = [...this.element.querySelectorAll(".station")].filter(
      (column) => !column.contains(drag.button),
    );
    const target = others.find(isUnder) ?? null;
    if (target === drag.target) return;
    drag.target?.classList.remove("target");
    target?.classList.add("target");
    drag.target = target;
    this.onHover(target && moveOf(drag));
  }

  #putDown(isMeant) {
    const drag = this.#drag;
    if (!drag) return;
    this.#drag = null;
    drag.button.classList.remove("carried");
    drag.button.style.translate = "";
    drag.target?.classList.remove("target");
    if (isMeant && drag.target) this.onMove(moveOf(drag));
    else if (drag.target) this.onHover(null);
  }
}

function moveOf({ button, target }) {
  return { task: button.dataset.key, station: target.dataset.station };
}

function foot({ id, load, finish, operators, models }) {
  const waiting = finish > load ? `, ${number(finish)} with waiting` : "";
  const rows = [
    `load ${number(load)}${waiting}`,
    [
      operators > 1 && count(operators, "operator"),
      ...models.map(([name, time]) => `${name} ${number(time)}`),
    ]
      .filter(Boolean)
      .join(", "),
  ];
  return h(
    "div",
    { className: "foot", title: rows.join("\n") },
    h("strong", {}, id),
    rows.map((row) => h("span", {}, row)),
  );
}
