// Fields that several forms have.

import { h, options } from "./dom.js";
import { number } from "./words.js";

export const field = (text, control) => h("label", {}, text, " ", control);
export const named = (names) => names.map((name) => [name, name]);
export const list = (pairs, chosen, more = {}) => h("select", more, options(pairs, chosen));
export const amount = (value, more = {}) =>
  h("input", { type: "number", min: 1, value, required: true, ...more });

/** An input for a date or, on a line without dates, a number. `momentOf` reads it. */
export function momentInput(hasDates, value, more = {}) {
  const kind = hasDates ? { type: "datetime-local" } : { type: "number", min: 0, step: "any" };
  return h("input", { ...kind, value: value ?? "", ...more });
}

export function timeInput(clock, time, more = {}) {
  return momentInput(clock.hasDates, time === null ? "" : clock.value(time), more);
}

/** An input's value as the server takes it, or null if it is empty. */
export function momentOf({ type, value }) {
  return value === "" ? null : type === "number" ? Number(value) : value;
}

/** For each shortage that an error lists, a button that calls `add` with it. */
export function deliveryOffers(error, add) {
  const button = (shortage) =>
    h(
      "button",
      { type: "button", onclick: () => add(shortage) },
      `Add a delivery of ${number(shortage.missing)} ${shortage.resource}`,
    );
  return error.shortages?.length > 0 && h("p", { className: "bar" }, error.shortages.map(button));
}
