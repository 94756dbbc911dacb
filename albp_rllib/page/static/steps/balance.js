// Balance: a paced line's balance, which the user may edit.

import { attempt, figures, fill, h, notes, onSubmit, options } from "../dom.js";
import { inPageWords } from "../options.js";
import { change, ofPlant, readingOfPlant, take } from "../plant.js";
import { Search } from "../search.js";
import { ask, lastOnly } from "../server.js";
import { session, watch } from "../session.js";
import { hasPlant, lack, stepButton, whileOpen } from "../tabs.js";
import { count, number } from "../words.js";
import { Yamazumi } from "./yamazumi.js";

const panel = document.getElementById("balance");
const search = new Search(panel);
const fields = search.form.elements;
const mover = document.getElementById("move");
const verdict = document.getElementById("verdict");
const chart = new Yamazumi(document.getElementById("yamazumi"), {
  onHover: (move) => preview((hovered = move)),
  onMove: (move) => edit(move),
});
/** The balance that is drawn, its id, and the files that the form was filled in for. */
let [view, shown, prepared] = [null, null, null];
let isEditing = false;
let hovered = null;
let edits = Promise.resolve();

function chosenOptions() {
  const given = [...fields].filter((field) => field.name && !field.disabled && field.name !== "question");
  const valueOf = ({ type, value, checked }) =>
    type === "checkbox" ? checked : value === "" ? undefined : type === "number" ? Number(value) : value;
  return Object.fromEntries(given.map((field) => [field.name, valueOf(field)]));
}

function run() {
  const balance = (reply) => {
    shown = reply.plant.balance;
    showBalance(reply.balance);
    return take(reply);
  };
  search.run("balance", { options: chosenOptions() }, { balance });
}

/** Queue an edit, so that each key press starts from the result of the one before. */
function edit(asked, route = "edit-balance") {
  hovered = null;
  edits = edits.then(() =>
    attempt(search.faults, async () => {
      const body = view && chart.resolved(asked);
      if (!body) return;
      isEditing = true;
      const reply = await change(route, body).finally(() => (isEditing = false));
      shown = reply.plant.balance;
      showBalance(reply.balance);
    }),
  );
}

const preview = lastOnly(async (move) => {
  if (!move) return view && showVerdict(view);
  const reply = await ask("edit-balance", ofPlant({ ...move, is_preview: true })).catch(() => null);
  if (reply && move === hovered) showVerdict(reply.balance, `With ${move.task} at ${move.station}: `);
});

function showVerdict({ faults, mending_takt }, opening = "") {
  const onclick = () => edit({ cycle_time: mending_takt });
  chart.blame(faults);
  verdict.className = faults.length ? "fault" : "fine";
  fill(
    verdict,
    h(
      "strong",
      {},
      opening,
      faults.length ? `⚠ ${count(faults.length, "rule")} broken ` : "✓ Every rule holds",
    ),
    !opening && mending_takt && h("button", { onclick }, `Accept a takt of ${number(mending_takt)}`),
    h(
      "ul",
      {},
      faults.map((fault) => h("li", {}, inPageWords(fault.text))),
    ),
  );
}

function showBalance(balance) {
  view = balance;
  panel.querySelector(".result").hidden = !view;
  fill(panel.querySelector(".figures"), view && figures(headlines(view)));
  fill(panel.querySelector(".notes"), notes(view?.notes ?? []));
  if (!view) return;
  const tasks = view.stations.flatMap((station) => station.tasks);
  const { task, station } = mover.elements;
  const labels = tasks.map(({ id, name }) => [id, `${id} ${name ?? ""}`]);
  labels.sort((a, b) => a[0].localeCompare(b[0], "en", { numeric: true }));
  fill(task, options(labels, task.value));
  fill(
    station,
    options(
      view.stations.map(({ id }) => [id, id]),
      station.value,
    ),
  );
  document.getElementById("undo").setAttribute("aria-disabled", !view.can_undo);
  document.getElementById("way-back").hidden = view.layout !== "u";
  chart.show(view);
  showVerdict(view);
}

function headlines(view) {
  const bound =
    view.objective === "stations"
      ? count(view.lower_bound, "operator")
      : `a takt of ${number(view.lower_bound)}`;
  const quality = { edited: "edited by you", optimal: "proven best", feasible: `needs at least ${bound}` };
  return [
    ["Line", view.size],
    ["Takt", number(view.cycle_time)],
    ["Efficiency", `${(100 * view.efficiency).toFixed(1)}%`],
    ["Idle time", number(view.idle_time)],
    ["Smoothness", number(view.smoothness)],
    ["Balance", quality[view.status]],
  ];
}

function showQuestion() {
  for (const label of search.form.querySelectorAll("[data-for]")) {
    label.hidden = label.control.disabled = label.dataset.for !== fields.question.value;
  }
}

/** Fill the form with the options of the last balance, or else with the values in the files. */
function prepare({ cycle_time, stations, products }, models, typed) {
  const first = {
    cycle_time,
    stations: cycle_time ? null : stations,
    models: [...models, ...products].join(","),
  };
  const values = typed ?? first;
  search.form.reset();
  fields.stations.value = stations ?? "";
  for (const [name, value] of Object.entries(values).filter(([, setting]) => setting !== null)) {
    fields[name][name === "any_order" ? "checked" : "value"] = value;
  }
  fields.question.value = values.demand ? "demand" : values.stations ? "stations" : "cycle_time";
  search.status.textContent = "Times are in the unit of the tasks.";
  showQuestion();
}

async function show() {
  if (!hasPlant(panel) || isEditing) return;
  const { plant } = session;
  const source = JSON.stringify(plant.source);
  if (!plant.source) {
    return lack(
      panel,
      h("p", {}, "The files cannot be read yet."),
      stepButton("data", "Go to Data", "primary"),
    );
  }
  if (source === prepared && plant.balance === shown) return;
  search.form.inert = source !== prepared;
  await attempt(search.faults, async () => {
    const [reading, stored] = await Promise.all([
      readingOfPlant(),
      plant.balance && ask("open-balance", ofPlant()),
    ]);
    if (plant !== session.plant) return;
    const typed = stored?.balance.is_of_present_files ? stored.balance.options : null;
    if (source !== prepared)
      prepare(reading.for_balance ?? { products: [] }, plant.source.mapping.models, typed);
    [prepared, shown] = [source, plant.balance];
    showBalance(stored?.balance ?? null);
  });
  search.form.inert = false;
}

fields.question.onchange = showQuestion;
onSubmit(search.form, run);
onSubmit(mover, () => edit({ task: mover.elements.task.value, station: mover.elements.station.value }));
document.getElementById("undo").onclick = () => view.can_undo && edit({}, "undo-balance");
whileOpen(panel, ["plant"], show);
watch("opened", () => {
  [prepared, shown] = [null, null];
  showBalance(null);
});
