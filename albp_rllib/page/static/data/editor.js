// Orders, stock and shifts, edited in place. Each row adds what has changed in it to one request.

import { attempt, fill, h, onSubmit, table } from "../dom.js";
import { amount, deliveryOffers, list, momentInput, momentOf, named } from "../fields.js";
import { change, ofPlant } from "../plant.js";
import { ask } from "../server.js";
import { session, watch } from "../session.js";
import { replanForChanges } from "../steps/schedule.js";
import { number } from "../words.js";

const form = document.getElementById("editor");
const [parts, faults] = [form.querySelector(".parts"), form.querySelector(".faults")];
const labelled = (text) => ({ "aria-label": text });
const ANY = { min: 0, step: "any" };
let shown = null;
let rows = [];
let addDelivery = null;

export async function showEditor() {
  const { inputs } = session.plant;
  form.hidden = !inputs || !parts.children.length;
  if (inputs === shown) return;
  shown = inputs;
  const data = inputs && (await ask("editable", ofPlant()).catch(() => (shown = null)));
  if (!data || inputs !== shown) return;
  const open = [...parts.children].map((part) => part.open);
  rows = [];
  fill(
    parts,
    data.products.length > 0 && orders(data),
    data.stock.length > 0 && stock(data),
    data.calendars.length > 0 && shifts(data),
  );
  open.forEach((isOpen, place) => parts.children[place] && (parts.children[place].open = isOpen));
  form.hidden = !parts.children.length;
}

/** A collapsible section, built when first opened, since a long book has thousands of fields. */
function part(title, make) {
  const details = h("details", {}, h("summary", {}, h("strong", {}, title)));
  details.build = () => details.children.length === 1 && details.append(...make());
  details.ontoggle = details.build;
  return details;
}

function growing(headers, first, buttonText, further) {
  const grid = table(headers, first);
  const add = (...values) => {
    const row = table(headers, [further(...values)]).tBodies[0].rows[0];
    grid.tBodies[0].append(row);
    return row;
  };
  const onclick = () => add().querySelector("input, select").focus();
  return [
    h("div", { className: "grid tall" }, grid),
    h("button", { type: "button", onclick }, buttonText),
    add,
  ];
}

function orders({ orders: all, products, has_dates }) {
  const moment = (value, text) => momentInput(has_dates && typeof value !== "number", value, labelled(text));
  const existing = ({ id, product, quantity, release, due, weight }) => {
    const inputs = {
      quantity: amount(quantity, labelled(`Quantity of ${id}`)),
      release: moment(release || null, `Release of ${id}`),
      due: moment(typeof due === "string" ? due.slice(0, 16) : due, `Due date of ${id}`),
      weight: amount(weight, { ...ANY, ...labelled(`Weight of ${id}`) }),
    };
    const cancelled = h("input", { type: "checkbox", ...labelled(`Cancel ${id}`) });
    const first = Object.fromEntries(Object.entries(inputs).map(([key, input]) => [key, input.value]));
    rows.push(({ changes }) => {
      const edited = Object.entries(inputs).filter(([key, input]) => input.value !== first[key]);
      const values = edited.map(([key, input]) => [key, momentOf(input) ?? (key === "due" ? null : 0)]);
      if (cancelled.checked) changes.changed_orders.push({ id, cancelled: true });
      else if (edited.length) changes.changed_orders.push({ id, ...Object.fromEntries(values) });
    });
    return [id, product, ...Object.values(inputs), cancelled];
  };
  const further = () => {
    const id = h("input", labelled("New order"));
    const [product, quantity] = [
      list(named(products), null, labelled("Its product")),
      amount(1, labelled("Its quantity")),
    ];
    const [release, due] = [moment(null, "Its release"), moment(null, "Its due date")];
    const weight = amount(1, { ...ANY, ...labelled("Its weight") });
    const dropped = h("input", { type: "checkbox", ...labelled("Leave the new order out") });
    rows.push(({ changes }) => {
      if (dropped.checked) return;
      const dates = { release: momentOf(release) ?? 0, due: momentOf(due) };
      const size = { quantity: momentOf(quantity), lot: momentOf(quantity), weight: momentOf(weight) };
      changes.orders.push({ id: id.value, product: product.value, ...size, ...dates });
    });
    return [id, product, quantity, release, due, weight, dropped];
  };
  const headers = ["Order", "Product", "Quantity", "Release", "Due", "Weight", "Cancel"];
  return part("Orders", () => growing(headers, all.map(existing), "+ Order", further).slice(0, 2));
}

function stock({ stock: all, has_dates }) {
  const existing = ({ id, stock: count, deliveries }) => {
    const input = amount(count, { ...ANY, ...labelled(`Stock of ${id}`) });
    rows.push((body) => momentOf(input) !== count && (body.stock[id] = momentOf(input)));
    const coming = deliveries.map(
      ([time, quantity]) => `${number(quantity)} at ${String(time).replace("T", " ")}`,
    );
    return [id, input, coming.join(", ")];
  };
  const consumables = all.filter(({ kind }) => kind === "consumable").map(({ id }) => id);
  const further = ({ resource, missing } = {}) => {
    const item = list(named(consumables), resource, labelled("Delivered item"));
    const count = amount(missing ?? "", { ...ANY, required: false, ...labelled("Delivered amount") });
    const time = momentInput(has_dates, null, labelled("Arriving at"));
    rows.push(({ changes }) => {
      if (!count.value) return;
      changes.deliveries.push({ resource: item.value, amount: momentOf(count), time: momentOf(time) ?? 0 });
    });
    return [item, count, time];
  };
  let add;
  const details = part("Stock", () => {
    const [grid, button, addRow] = growing(
      ["Item", "Stock", "Deliveries"],
      all.map(existing),
      "+ Delivery",
      further,
    );
    add = addRow;
    return consumables.length ? [grid, button] : [grid];
  });
  addDelivery = (shortage) => {
    details.open = true;
    details.build();
    add(shortage).querySelector("td:last-child input").focus();
  };
  return details;
}

function shifts({ calendars }) {
  const calendar = ({ id, week }) => {
    const entries = [...week, ["", []]].map(([days, spans], place) => [
      h("input", { value: days, placeholder: "sat", ...labelled(`Days ${place + 1} of ${id}`) }),
      h("input", {
        value: spans.join(", "),
        size: 55,
        placeholder: "06:00-14:00",
        ...labelled(`Hours ${place + 1} of ${id}`),
      }),
    ]);
    rows.push((body) => {
      const typed = entries
        .map(([days, spans]) => [
          days.value.trim(),
          spans.value
            .split(/[,;]/)
            .map((span) => span.trim())
            .filter(Boolean),
        ])
        .filter(([days, spans]) => days || spans.length);
      if (JSON.stringify(typed) === JSON.stringify(week)) return;
      const byDays = Map.groupBy(typed, ([days]) => days);
      body.weeks[id] = Object.fromEntries(
        [...byDays].map(([days, group]) => [days, group.flatMap((entry) => entry[1])]),
      );
    });
    return entries.map((cells, place) => [place ? "" : id, ...cells]);
  };
  return part("Shifts", () => [
    h("div", { className: "grid tall" }, table(["Calendar", "Days", "Hours"], calendars.flatMap(calendar))),
  ]);
}

async function saveChanges() {
  const changes = { orders: [], changed_orders: [], deliveries: [] };
  const body = { changes, stock: Object.create(null), weeks: Object.create(null) };
  for (const addTo of rows) addTo(body);
  await change("edit", body);
  if (session.plant.plan) replanForChanges();
}

onSubmit(form, (button) =>
  attempt(faults, saveChanges, button, (error) => deliveryOffers(error, addDelivery)),
);
watch("opened", () => {
  [shown, rows, form.hidden] = [null, [], true];
  fill(parts);
  fill(faults);
});
