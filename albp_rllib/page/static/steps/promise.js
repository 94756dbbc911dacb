// A date for a new order.

import { action, attempt, fill, h, notes, onSubmit, table } from "../dom.js";
import { amount, field, list, momentOf, named, timeInput } from "../fields.js";
import { change } from "../plant.js";
import { Clock, percent, some } from "../words.js";

const form = document.getElementById("promise");
const [faults, result] = [form.querySelector(".faults"), form.querySelector(".answer")];
let prepared = null;

/** Set up the form. An answer holds for one plan and one question, so any change clears it. */
export function preparePromise({ layout, inputs }) {
  fill(result);
  form.hidden = !layout.products.length;
  if (inputs === prepared) return;
  prepared = inputs;
  const clock = new Clock(layout);
  const [product, quantity, by] = [list(named(layout.products)), amount(1), timeInput(clock, null)];
  const order = h("input", { placeholder: "new" });
  const sureness = list([
    ["", "as planned"],
    ["0.8", "8 times in 10"],
    ["0.9", "9 times in 10"],
  ]);
  fill(
    form.querySelector(".inputs"),
    field("Product", product),
    field("Quantity", quantity),
    field("Order", order),
    field("Wanted by", by),
    layout.is_uncertain && field("To hold", sureness),
  );
  const askForDate = async () => {
    fill(result);
    const body = { product: product.value, quantity: momentOf(quantity), order: order.value || null };
    const reply = await change("promise", {
      ...body,
      by: momentOf(by),
      confidence: Number(sureness.value) || null,
    });
    fill(result, answer(reply, clock));
  };
  onSubmit(form, (button) => attempt(faults, askForDate, button));
  form.oninput = () => fill(result);
}

function answer({ promise, plans }, clock) {
  const take = (text, plan) => action(text, faults, () => change("use-plan", { plan }));
  const how = promise.confidence ? ` in ${percent(promise.confidence)} of the runs` : "";
  const waits = promise.waits
    .slice(0, 5)
    .map(({ text, time, behind }) => [
      [text, behind.length > 0 && h("span", { className: "muted" }, ` with ${some(behind, 3)}`)],
      clock.length(time),
    ]);
  const giving = promise.give_way?.map(({ id, limit, end }) => [id, clock.length(end - limit)]) ?? [];
  return [
    h(
      "p",
      { className: promise.in_time === false ? "note" : "fine" },
      h("strong", {}, `Ready ${clock.moment(promise.end)}`),
      `${how}, with no other order made late.`,
      promise.in_time === false && " That is after it is wanted.",
    ),
    h("p", {}, take("Take the order for this date", plans.promised)),
    plans.rushed && [
      h("p", {}, `If others give way, it is ready ${clock.moment(promise.rushed_end)}.`),
      giving.length > 0 && table(["Gives way", "By"], giving),
      h("p", {}, take("Take it, and let them give way", plans.rushed)),
    ],
    table(["Until then", "Time"], waits),
    notes(promise.notes),
  ];
}
