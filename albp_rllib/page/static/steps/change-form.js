// The form of a what-if. The browser remembers it for each plant.

import { fill, h, options } from "../dom.js";
import { field, momentOf, timeInput } from "../fields.js";
import { remembered, session } from "../session.js";
import { Clock } from "../words.js";
import { CHANGES } from "./changes.js";

const boxes = document.getElementById("changes");
const kinds = document.getElementById("change-kind");

function valueOf(control) {
  if (control.multiple) return [...control.selectedOptions].map((option) => option.value);
  return control.type === "checkbox" ? control.checked : control.value;
}

function setValue(control, value) {
  if (control.multiple) for (const option of control.options) option.selected = value.includes(option.value);
  else control[control.type === "checkbox" ? "checked" : "value"] = value;
}

export class ChangeForm {
  #changes = new Set();

  /** `onChange` is called whenever the form's content changes. */
  constructor({ inputs, layout, view }, onChange) {
    const clock = new Clock(layout);
    const span = view.end - view.now;
    const hour = clock.hasDates && span * clock.seconds > 86400 ? 3600 / clock.seconds : 1;
    const rounded = (time) => Math.ceil(time / hour) * hour;
    // The start of a task is a time at which the plant is at work.
    const first = rounded(view.bars[Math.floor(view.bars.length / 4)]?.[2] ?? view.now);
    const now = timeInput(clock, first < view.end ? first : view.now, { required: true });
    const later = (share) => {
      const time = now.value === "" ? first : clock.time(now.value);
      return share ? rounded(time + share * span) : time;
    };
    Object.assign(this, { inputs, onChange, context: { layout, view, clock, now, later, serial: 0 } });
    const offered = Object.entries(CHANGES).filter(([, kind]) => kind.isOffered(layout, view));
    fill(kinds, options(offered.map(([name, { title }]) => [name, title])));
    fill(document.getElementById("replan-time"), field("Replan from", now));
    fill(boxes);
    const typed = remembered.get(`what if ${session.opened}`);
    if (typed?.inputs !== inputs) return;
    now.value = typed.now;
    for (const [name, values] of typed.changes) this.#add(name, values);
  }

  add(name = kinds.value, values = {}) {
    this.#add(name, values).querySelector("input, select").focus();
    this.changed();
  }

  changed() {
    const valuesOf = (fields) =>
      Object.fromEntries(Object.entries(fields).map(([key, control]) => [key, valueOf(control)]));
    const changes = [...this.#changes].map(({ name, fields }) => [name, valuesOf(fields)]);
    remembered.set(`what if ${session.opened}`, {
      inputs: this.inputs,
      now: this.context.now.value,
      changes,
    });
    this.onChange();
  }

  get body() {
    const changes = {};
    for (const [list, entry] of [...this.#changes].map((change) => change.data()))
      (changes[list] ??= []).push(entry);
    return { now: momentOf(this.context.now), changes };
  }

  #add(name, values) {
    if (name === "order") this.context.serial += 1;
    const { title, hint, make } = CHANGES[name];
    const change = { name, ...make(this.context) };
    for (const [key, value] of Object.entries(values)) setValue(change.fields[key], value);
    const onclick = () => {
      this.#changes.delete(change);
      box.remove();
      kinds.focus();
      this.changed();
    };
    const box = h(
      "fieldset",
      {},
      h("legend", {}, title, " ", h("button", { type: "button", className: "link", onclick }, "Remove")),
      Object.entries(change.fields).map((pair) => field(...pair)),
      hint && h("p", { className: "muted" }, hint),
    );
    this.#changes.add(change);
    boxes.append(box);
    return box;
  }
}
