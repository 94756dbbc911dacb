// How the server read the plant's files, and the choices that change that.

import { attempt, figures, fill, h, notes, onSubmit, table } from "../dom.js";
import { amount, field, list, momentInput, momentOf, named } from "../fields.js";
import { inPageWords } from "../options.js";
import { change, readingOfPlant } from "../plant.js";
import { lastOnly } from "../server.js";
import { session, watch } from "../session.js";
import { scheduleIt } from "../steps/schedule.js";
import { stepButton } from "../tabs.js";
import { number } from "../words.js";
import { showEditor } from "./editor.js";
import { faultList, waysOut } from "./faults.js";
import { sheetTables } from "./sheets.js";

export const faults = document.getElementById("data-faults");
const status = document.getElementById("read-status");
const head = document.getElementById("read-result");
const tables = document.getElementById("read-tables");
/** The latest mapping that the user chose, until the server has confirmed it. */
let chosen = null;
let shown = null;
let waiting = 0;
let queue = Promise.resolve();

/** Queue a change of the files, since each builds on the one before. */
export async function whileReading(work) {
  waiting += 1;
  fill(status, h("h2", {}, "Reading…"));
  await (queue = queue.then(() => attempt(faults, work)));
  waiting -= 1;
  shown = null;
  await showReading();
}

const send = lastOnly((mapping) =>
  whileReading(async () => {
    await change("files", { mapping }).finally(() => mapping === chosen && (chosen = null));
  }),
);

/** Change the mapping, starting from the latest choice, which the server may not have confirmed yet. */
function choose(changeOf) {
  const latest = chosen ?? (session.plant.draft ?? session.plant.source).mapping;
  send((chosen = { ...latest, ...changeOf(latest) }));
}

export async function showReading() {
  const { plant } = session;
  if (!plant) return waiting || [status, head, tables].forEach((part) => fill(part));
  showEditor();
  if (waiting || chosen) return;
  const reply = await readingOfPlant().catch((error) => attempt(faults, () => Promise.reject(error)));
  if (!reply || plant !== session.plant || waiting || reply === shown) return;
  const { mapping, files } = (shown = reply).source;
  const isChosen = Object.values(mapping).some((choice) => choice !== null && choice.length !== 0);
  const forget = () => whileReading(() => change("files", { mapping: {} }));
  const goBack = () => whileReading(() => change("discard-files"));
  const name = files.length > 1 ? `The set of ${files.length} files` : reply.name;
  fill(status, h("h2", {}, reply.faults ? `⚠ ${name} could not be read` : `✓ ${name} was read`));
  fill(
    head,
    reply.faults ? [faultList(reply.faults), waysOut(reply, choose)] : summary(reply),
    reply.shortages?.map(deliveryForm),
    mapping.deliveries.map(addedDelivery),
    plant.draft &&
      plant.source &&
      h(
        "p",
        { className: "bar" },
        "The plant and its plans are as they were.",
        h("button", { onclick: goBack }, "Go back to the earlier files"),
      ),
    files.length > 0 && reply.sheets.length > 0 && clockFields(mapping),
    notes(reply.warnings),
  );
  fill(
    tables,
    reply.sheets.length > 0 && h("h2", {}, "Your tables"),
    sheetTables(reply.sheets, mapping, choose),
    isChosen && h("p", {}, h("button", { onclick: forget }, "Forget my choices")),
    reply.tables && [h("h2", {}, "As the files were understood"), reply.tables.map(asRead)],
  );
}

function summary({ facts, understanding, no_schedule, needs_stations, source }) {
  const stations = amount(source.mapping.stations ?? "", {
    required: false,
    "data-key": "stations",
    onchange: () => stations.reportValidity() && choose(() => ({ stations: Number(stations.value) || null })),
  });
  return [
    h("dl", { className: "figures" }, figures(facts)),
    understanding && h("p", { className: "muted lines" }, inPageWords(understanding)),
    no_schedule && !needs_stations && notes([`it cannot be scheduled: ${no_schedule.join("; ")}`]),
    h(
      "p",
      { className: "bar" },
      !no_schedule && h("button", { className: "primary", onclick: scheduleIt }, "Schedule it"),
      stepButton("balance", "Balance it", no_schedule ? "primary" : ""),
      needs_stations && field("To schedule it, give the number of stations", stations),
    ),
  ];
}

function clockFields({ start, unit, due_time }) {
  const units = [["", "(automatic)"], ...named(["seconds", "minutes", "hours", "days"])];
  const inputs = {
    start: momentInput(true, start, { "data-key": "start" }),
    unit: list(units, unit ?? "", { "data-key": "unit" }),
    due_time: h("input", { type: "time", value: due_time ?? "", "data-key": "due time" }),
  };
  const form = h(
    "form",
    { className: "bar" },
    field("The plan begins at", inputs.start),
    field("Times count in", inputs.unit),
    field("Due dates fall at", inputs.due_time),
    h("button", { "data-key": "use these" }, "Use these"),
  );
  const values = () => Object.entries(inputs).map(([key, input]) => [key, input.value || null]);
  onSubmit(form, () => choose(() => Object.fromEntries(values())));
  return form;
}

function deliveryForm({ resource, missing, has_dates }) {
  const [count, time] = [
    amount(missing, { min: 0, step: "any" }),
    momentInput(has_dates, null, { required: true }),
  ];
  const form = h(
    "form",
    { className: "bar" },
    field(`Further ${resource}`, count),
    field("arriving at", time),
    h("button", {}, "Add this delivery"),
  );
  const delivery = () => ({ resource, time: momentOf(time), amount: Number(count.value) });
  onSubmit(form, () => choose(({ deliveries }) => ({ deliveries: [...deliveries, delivery()] })));
  return form;
}

function addedDelivery({ resource, amount: count, time }, place) {
  const onclick = () => choose(({ deliveries }) => ({ deliveries: deliveries.toSpliced(place, 1) }));
  const text = `You added a delivery of ${number(count)} ${resource} at ${String(time).replace("T", " ")}.`;
  return h("p", { className: "note bar" }, text, h("button", { className: "link", onclick }, "Remove it"));
}

function asRead({ title, count, headers, rows }) {
  const size = count > rows.length ? `the first ${rows.length} of ${number(count)}` : number(count);
  const grid = h("div", { className: "grid capped", tabIndex: 0 }, table(headers, rows));
  return h("details", {}, h("summary", {}, h("strong", {}, title), `: ${size}`), grid);
}

watch("opened", () => {
  [chosen, shown] = [null, null];
  for (const part of [faults, head, tables]) fill(part);
});
