// The fields of each change that a replan can meet.

import { h, options } from "../dom.js";
import { count } from "../words.js";

const DAYS = [
  ["sat", "Saturday"],
  ["sun", "Sunday"],
  ["mon-fri", "Monday to Friday"],
  ["mon", "Monday"],
  ["tue", "Tuesday"],
  ["wed", "Wednesday"],
  ["thu", "Thursday"],
  ["fri", "Friday"],
];

const field = (text, control) => h("label", {}, text, " ", control);
const list = (pairs) => h("select", {}, options(pairs));
const named = (names) => names.map((name) => [name, name]);
const amount = (value, more) => h("input", { type: "number", min: 1, value, required: true, ...more });

/** Its `moment()` is what the server takes, or null while it is empty. */
export function timeInput(clock, time, required = false) {
  const kind = clock.hasDates ? { type: "datetime-local" } : { type: "number", min: 0, step: "any" };
  const input = h("input", { ...kind, value: clock.value(time), required });
  input.moment = () => (input.value === "" ? null : clock.hasDates ? input.value : Number(input.value));
  return input;
}

/** Each gives a title, the fields, and a function that adds the change to a request. */
export const CHANGES = {
  down({ layout, clock, later }) {
    const station = list(named(layout.stations));
    const until = timeInput(clock, later(0.15));
    const hint = "It stops at the replan, and its running tasks start again. With no time, it stays down.";
    return {
      title: "Breakdown",
      fields: [field("Station", station), field("Until", until), h("p", { className: "muted" }, hint)],
      addTo: (body) => (body.down[station.value] = until.moment()),
    };
  },

  order({ layout, clock, later, serial }) {
    const taken = new Set([...layout.orders, ...layout.tasks].map(({ id }) => id));
    while (taken.has(`RUSH-${serial}`)) serial += 1;
    const id = h("input", { value: `RUSH-${serial}`, required: true });
    const [due, weight] = [timeInput(clock, later(0.3)), amount(5, { min: 0, step: "any" })];
    const work = layout.jobs.length ? repeatedJob(layout) : orderedProduct(layout);
    return {
      title: "Rush order",
      fields: [field("Order", id), work.fields, field("Due", due), field("Weight", weight)],
      addTo: (body) =>
        body.orders.push({
          id: id.value,
          ...work.keys(),
          release: body.now,
          due: due.moment(),
          weight: Number(weight.value),
        }),
    };
  },

  shift({ layout }) {
    const calendar = list([["", "every calendar"], ...named(layout.calendars)]);
    const days = list(DAYS);
    const [from, to] = ["06:00", "22:00"].map((value) => h("input", { type: "time", value, required: true }));
    return {
      title: "Extra shift",
      fields: [field("For", calendar), field("Every", days), field("From", from), field("To", to)],
      addTo: (body) =>
        body.shifts.push({
          calendar: calendar.value || null,
          days: days.value,
          span: `${from.value}-${to.value}`,
        }),
    };
  },
};

function orderedProduct(layout) {
  const product = list(named(layout.products));
  const [quantity, lot] = [amount(1), amount("", { required: false, placeholder: "all" })];
  return {
    fields: [field("Product", product), field("Quantity", quantity), field("Lot size", lot)],
    keys: () => ({
      product: product.value,
      quantity: Number(quantity.value),
      lot: Number(lot.value || quantity.value),
    }),
  };
}

function repeatedJob({ jobs, tasks }) {
  const job = list(
    jobs.map((own) => [tasks[own[0]].id, `${tasks[own[0]].id} (${count(own.length, "task")})`]),
  );
  return { fields: [field("Like the job of", job)], keys: () => ({ job: job.value }) };
}
