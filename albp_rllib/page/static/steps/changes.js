// The fields of each change that a what-if can make. `data` returns [list name, entry] for the request.

import { h } from "../dom.js";
import { amount, list, momentOf, named, timeInput } from "../fields.js";
import { count, number } from "../words.js";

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
const ANY = { min: 0, step: "any" };
const NEEDED = { required: true };
const typed = (type, value) => h("input", { type, value, required: true });

export const CHANGES = {
  breakdown: {
    title: "Breakdown",
    hint: "If it begins at the replan, its running tasks start again. With no end, it stays down.",
    isOffered: () => true,
    make({ layout, clock, later }) {
      const station = list(named(layout.stations));
      const [start, end] = [timeInput(clock, later(0), NEEDED), timeInput(clock, later(0.15))];
      return {
        fields: { Station: station, From: start, Until: end },
        data: () => ["breakdowns", { station: station.value, start: momentOf(start), end: momentOf(end) }],
      };
    },
  },

  order: {
    title: "Rush order",
    isOffered: ({ products, jobs }) => products.length + jobs.length > 0,
    make({ layout, clock, later, now, serial }) {
      const taken = new Set([...layout.orders, ...layout.tasks].map(({ id }) => id));
      while (taken.has(`RUSH-${serial}`)) serial += 1;
      const [id, due, weight] = [
        typed("text", `RUSH-${serial}`),
        timeInput(clock, later(0.3)),
        amount(5, ANY),
      ];
      const work = layout.jobs.length ? repeatedJob(layout) : orderedProduct(layout);
      const dates = () => ({ release: momentOf(now), due: momentOf(due), weight: momentOf(weight) });
      return {
        fields: { Order: id, ...work.fields, Due: due, Weight: weight },
        data: () => ["orders", { id: id.value, ...work.keys(), ...dates() }],
      };
    },
  },

  changed: {
    title: "Changed order",
    isOffered: ({ products }) => products.length > 0,
    make({ layout, clock }) {
      const orders = layout.orders.filter((candidate) => candidate.product !== null);
      const order = list(named(orders.map(({ id }) => id)));
      const [quantity, due, weight] = [amount(1), timeInput(clock, null), amount(1, ANY)];
      const cancelled = h("input", { type: "checkbox" });
      const first = () => {
        const selected = orders[order.selectedIndex];
        return {
          quantity: String(selected.quantity),
          due: selected.due === null ? "" : clock.value(selected.due),
          weight: String(selected.weight),
        };
      };
      const inputs = Object.entries({ quantity, due, weight });
      order.onchange = () => inputs.forEach(([key, input]) => (input.value = first()[key]));
      order.onchange();
      const changed = () =>
        inputs
          .filter(([key, { value }]) => value !== first()[key])
          .map(([key, input]) => [key, momentOf(input)]);
      return {
        fields: { Order: order, Quantity: quantity, Due: due, Weight: weight, Cancelled: cancelled },
        data: () => [
          "changed_orders",
          { id: order.value, ...Object.fromEntries(changed()), cancelled: cancelled.checked },
        ],
      };
    },
  },

  overtime: {
    title: "Overtime",
    hint: "The crews that these stations need come too.",
    isOffered: ({ calendars }) => calendars.length > 0,
    make({ layout, clock, later }) {
      const stations = list(named(layout.stations), null, { multiple: true, size: 4, required: true });
      const [day, from, to] = [
        typed("date", clock.value(later(0)).slice(0, 10)),
        typed("time", "22:00"),
        typed("time", "00:00"),
      ];
      const end = () => {
        const time = clock.time(`${day.value}T${to.value}`);
        return clock.value(to.value > from.value ? time : time + 86400 / clock.seconds);
      };
      const chosen = () => [...stations.selectedOptions].map((option) => option.value);
      return {
        fields: { Stations: stations, On: day, From: from, To: to },
        data: () => ["overtime", { stations: chosen(), start: `${day.value}T${from.value}`, end: end() }],
      };
    },
  },

  absence: {
    title: "Absence",
    isOffered: ({ operators, start }) => operators.length > 0 && start !== null,
    make({ layout, clock, later }) {
      const people = layout.operators.flatMap(({ id, shifts }) =>
        shifts.length ? shifts.map((shift) => [id, shift]) : [[id, null]],
      );
      const who = list(people.map((person) => [JSON.stringify(person), person.filter(Boolean).join(", ")]));
      const [first, last] = [0, 0].map(() => typed("date", clock.value(later(0)).slice(0, 10)));
      const many = amount(1);
      const data = () => {
        const [operator, calendar] = JSON.parse(who.value);
        return [
          "absences",
          { operator, calendar, first_day: first.value, last_day: last.value, count: momentOf(many) },
        ];
      };
      return { fields: { Operator: who, "How many": many, "First day": first, "Last day": last }, data };
    },
  },

  late: {
    title: "Late delivery",
    isOffered: (layout, view) => coming(layout, view.now).length > 0,
    make({ layout, view, clock, later }) {
      const all = coming(layout, view.now);
      const text = ([id, time, quantity]) => `${number(quantity)} ${id}, ${clock.moment(time)}`;
      const delivery = list(all.map((arrival) => [JSON.stringify(arrival), text(arrival)]));
      const time = timeInput(clock, Math.max(later(0.3), all[0][1] + later(0.2) - later(0)), NEEDED);
      const data = () => {
        const [resource, instead_of] = JSON.parse(delivery.value);
        return ["deliveries", { resource, instead_of, time: momentOf(time) }];
      };
      return { fields: { Delivery: delivery, Arrives: time }, data };
    },
  },

  delivery: {
    title: "Further delivery",
    isOffered: ({ parts }) => parts.length > 0,
    make({ layout, clock, later }) {
      const item = list(named(layout.parts.map(({ id }) => id)));
      const [many, time] = [amount(1, ANY), timeInput(clock, later(0.15), NEEDED)];
      return {
        fields: { Item: item, Amount: many, Arrives: time },
        data: () => ["deliveries", { resource: item.value, amount: momentOf(many), time: momentOf(time) }],
      };
    },
  },

  shift: {
    title: "Weekly shift",
    isOffered: ({ calendars }) => calendars.length > 0,
    make({ layout }) {
      const [calendar, days] = [list([["", "every calendar"], ...named(layout.calendars)]), list(DAYS)];
      const [from, to] = [typed("time", "06:00"), typed("time", "22:00")];
      return {
        fields: { For: calendar, Every: days, From: from, To: to },
        data: () => [
          "shifts",
          { calendar: calendar.value || null, days: days.value, span: `${from.value}-${to.value}` },
        ],
      };
    },
  },
};

function coming({ parts }, now) {
  return parts.flatMap(({ id, deliveries }) =>
    deliveries.filter(([time]) => time > now).map((delivery) => [id, ...delivery]),
  );
}

function orderedProduct(layout) {
  const product = list(named(layout.products));
  const [quantity, lot] = [amount(1), amount("", { required: false, placeholder: "all" })];
  return {
    fields: { Product: product, Quantity: quantity, "Lot size": lot },
    keys: () => ({
      product: product.value,
      quantity: momentOf(quantity),
      lot: momentOf(lot) ?? momentOf(quantity),
    }),
  };
}

function repeatedJob({ jobs, tasks }) {
  const job = list(
    jobs.map((jobTasks) => [
      tasks[jobTasks[0]].id,
      `${tasks[jobTasks[0]].id} (${count(jobTasks.length, "task")})`,
    ]),
  );
  return { fields: { "Like the job of": job }, keys: () => ({ job: job.value }) };
}
