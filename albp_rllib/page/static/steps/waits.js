// What one order waited for, beside the chart and in it.

import { faultBox, fill, h, table } from "../dom.js";
import { ask, lastOnly } from "../server.js";
import { Clock, some } from "../words.js";

export class WaitsPanel {
  #plan = null;
  #order = null;

  constructor(element, gantt) {
    this.element = element;
    this.gantt = gantt;
  }

  /** Switch to a new plan. If it is of the same line, fetch the open order's waits again. */
  follow(plan) {
    const isSameLine = plan && plan.inputs === this.#plan?.inputs;
    this.#plan = plan;
    if (isSameLine && this.#order !== null) this.#ask(plan, this.#order);
    else this.show(null);
  }

  show(order) {
    this.#order = order;
    this.gantt.highlight(order, []);
    if (order === null) return fill(this.element);
    this.opener = document.activeElement;
    fill(this.element, this.#heading(order), h("p", { className: "muted" }, "Following its tasks…"));
    if (this.opener.tagName !== "CANVAS") this.element.querySelector("h2").focus();
    this.#ask(this.#plan, order);
  }

  #ask = lastOnly(async (plan, order) => {
    const reply = await ask("waits", { plan: plan.id, order }).catch((error) => error);
    if (order !== this.#order || plan.inputs !== this.#plan?.inputs) return;
    if (reply instanceof Error) return fill(this.element, this.#heading(order), faultBox(reply));
    if (plan === this.#plan) this.gantt.highlight(order, reply.chain);
    fill(this.element, this.#heading(order), account(plan, order, reply));
  });

  #heading(order) {
    const onclick = () => {
      this.show(null);
      (this.opener.isConnected ? this.opener : this.gantt.canvas).focus();
    };
    const title = `What ${this.#plan.layout.orders[order].id} waited for`;
    return h(
      "div",
      { className: "bar spread" },
      h("h2", { tabIndex: -1, "data-key": "title" }, title),
      h("button", { onclick, "data-key": "close" }, "Close"),
    );
  }
}

function account({ layout, view }, order, { causes, chain }) {
  const clock = new Clock(layout);
  const [end, late] = view.orders[order];
  const { due } = layout.orders[order];
  if (!chain.length) return h("p", {}, "It was finished before this plan began.");
  const verdict = late ? `, ${clock.length(late)} after it is due` : due === null ? "" : ", on time";
  const rows = causes.map(({ text, time, behind }) => [
    [text, behind.length > 0 && h("span", { className: "muted" }, ` with ${some(behind)}`)],
    clock.length(time),
  ]);
  const steps = [...Map.groupBy(chain, (delay) => delay.task)].map(([task, delays]) => {
    const { id, name } = layout.tasks[task];
    const parts = delays.map(({ text, time }) => h("li", {}, `${text}: ${clock.length(time)}`));
    return h("li", {}, h("strong", {}, id), name && ` ${name}`, h("ul", {}, parts));
  });
  return [
    h("p", {}, `It ends ${clock.hasDates ? "" : "at "}${clock.moment(end)}${verdict}. Until then:`),
    table(["Cause", "Time"], rows, { className: "causes" }),
    h("details", {}, h("summary", {}, "Task by task"), h("ol", {}, steps)),
  ];
}
