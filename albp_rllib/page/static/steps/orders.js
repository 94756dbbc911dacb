// Orders: every order of the current plan, with its chance of being on time and what it waits for.

import { faultBox, fill, h, notes, onSubmit } from "../dom.js";
import { listen } from "../server.js";
import { session, watch } from "../session.js";
import { hasPlan, whileOpen } from "../tabs.js";
import { Clock, count, number, percent, some } from "../words.js";
import { purchases } from "./plan-tables.js";
import { preparePromise } from "./promise.js";
import { showWaits } from "./schedule.js";

const AT_RISK = 0.9;
const MOST_ROWS = 500;
const SETTLING_MILLISECONDS = 600;
const FILTERS = {
  all: () => true,
  late: ({ slack }) => slack < 0,
  risky: ({ slack, chance }) => slack >= 0 && chance !== null && chance < AT_RISK,
  fine: ({ slack }) => !(slack < 0),
};

const panel = document.getElementById("orders");
const form = document.getElementById("order-filter");
const [result, basis] = ["order-table", "order-basis"].map((id) => document.getElementById(id));
let sorting = { key: "slack", sign: 1 };
let outlook = null;

function columns(clock) {
  const moment = (time) => (time === null ? "" : clock.brief(time));
  const slack = (time) =>
    time === null ? "" : time < 0 ? `⚠ ${clock.length(time)} late` : clock.length(time);
  const chance = (share, { safeEnd }) =>
    share !== null &&
    h("span", { title: safeEnd && `Nine runs of ten end by ${moment(safeEnd)}` }, percent(share));
  const open = (id, { place }) =>
    h("button", { className: "link", "data-key": `order ${place}`, onclick: () => showWaits(place) }, id);
  const wait = (_, { wait: longest }) =>
    longest && [
      `${longest.text}: ${clock.length(longest.time)}`,
      longest.behind.length > 0 && h("span", { className: "muted" }, ` with ${some(longest.behind, 3)}`),
    ];
  return [
    ["id", "Order", open],
    ["product", "Product", (product) => product],
    ["quantity", "Qty", number],
    ["due", "Due", moment],
    ["end", "Ends", (time) => (time === null ? "done" : moment(time))],
    ["slack", "Slack", slack],
    ["chance", "On time", chance],
    ["cause", "Waits longest for", wait],
  ];
}

function rowsOf({ layout, view }) {
  return layout.orders.map((order, place) => {
    const [end] = view.orders[place];
    const [chance = null, safeEnd = null] = outlook.chances.get(order.id) ?? [];
    const slack = order.due === null || end === null ? null : Number((order.due - end).toFixed(3));
    const wait = outlook.waits[place];
    return { ...order, place, end, slack, chance, safeEnd, wait, cause: wait?.text ?? null };
  });
}

function compared({ [sorting.key]: a }, { [sorting.key]: b }) {
  if (a === null || b === null) return (a === null) - (b === null);
  return sorting.sign * (typeof a === "string" ? a.localeCompare(b, "en", { numeric: true }) : a - b);
}

function showTable() {
  const all = rowsOf(outlook.plan);
  const text = form.elements.text.value.trim().toLowerCase();
  const matches = (row) =>
    [row.id, row.product, row.cause].some((value) => value?.toLowerCase().includes(text));
  const rows = all.filter(FILTERS[form.elements.kind.value]).filter(matches).sort(compared);
  const shown = columns(new Clock(outlook.plan.layout));
  const header = ([key, title]) => {
    const isSorted = key === sorting.key;
    const onclick = () => {
      sorting = { key, sign: isSorted ? -sorting.sign : 1 };
      showTable();
    };
    const order = isSorted ? (sorting.sign > 0 ? "ascending" : "descending") : null;
    return h(
      "th",
      { scope: "col", "aria-sort": order },
      h("button", { className: "sorts", "data-key": key, onclick }, title),
    );
  };
  const line = (row) =>
    h(
      "tr",
      { className: row.slack < 0 ? "is-late" : "" },
      shown.map(([key, , write]) => h("td", {}, write(row[key], row))),
    );
  const cut = rows.length > MOST_ROWS ? `, of which the first ${MOST_ROWS} are shown` : "";
  document.getElementById("order-count").textContent =
    `${number(rows.length)} of ${count(all.length, "order")}${cut}`;
  fill(
    result,
    h(
      "table",
      {},
      h("thead", {}, h("tr", {}, shown.map(header))),
      h("tbody", {}, rows.slice(0, MOST_ROWS).map(line)),
    ),
  );
}

/** Fetch the orders' chances and waits. Debounced, since a search replaces the plan rapidly. */
async function lookAhead() {
  const wait = outlook ? SETTLING_MILLISECONDS : 0;
  outlook?.closer.abort();
  const current = (outlook = {
    plan: session.plan,
    chances: new Map(),
    waits: {},
    closer: new AbortController(),
  });
  const { value } = form.elements.variation;
  showTable();
  fill(basis, "Running the plan many times…");
  await new Promise((resolve) => setTimeout(resolve, wait));
  try {
    const body = { plan: current.plan.id, variation: value === "" ? null : value / 100 };
    for await (const { kind, data } of listen("outlook", body, current.closer.signal)) {
      if (kind === "waits") current.waits = data;
      if (kind === "chances") {
        current.chances = new Map(data.orders.map(([id, ...rest]) => [id, rest]));
        const assumed = data.is_assumed ? " That is assumed, as the plant states nothing uncertain." : "";
        fill(
          basis,
          `Chances are from ${data.runs} runs of this plan with ${data.uncertainty}.${assumed}`,
          notes(data.notes),
        );
      }
      showTable();
    }
  } catch (error) {
    if (current === outlook) fill(basis, faultBox(error));
  }
}

function show() {
  if (!hasPlan(panel) || outlook?.plan === session.plan) return;
  preparePromise(session.plan);
  fill(document.getElementById("order-purchases"), purchases(session.plan));
  lookAhead();
}

form.elements.text.oninput = form.elements.kind.onchange = showTable;
form.elements.variation.onchange = () => form.reportValidity() && lookAhead();
onSubmit(form, () => {});
whileOpen(panel, ["plant", "plan"], show);
watch("opened", () => {
  outlook?.closer.abort();
  outlook = null;
  form.reset();
});
