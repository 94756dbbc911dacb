// Step 1: the user's files or an example, and how the server read them.

import { faultBox, figures, fill, h, notes, save, table } from "../dom.js";
import { ask, askForFile, lastOnly } from "../server.js";
import { session, update } from "../session.js";
import { open, stepButton } from "../tabs.js";
import { number } from "../words.js";
import { answerBox, faultList, remedyBox, sheetTables } from "./sheets.js";

const EXAMPLES = [
  ["workshop", "A week of orders in a sheet-metal shop, with shifts and set-ups"],
  ["gearbox", "A factory with components, named operators and a furnace"],
  ["ebike", "One electric bicycle, with crews and tools"],
  ["blender.csv", "A time study to balance"],
  ["plant-5000", "A generated plant with about 5,000 tasks"],
];
const noChoices = () => ({
  sheet: null,
  columns: [],
  ignore: [],
  models: [],
  stations: null,
  start: null,
  unit: null,
});

const status = document.getElementById("read-status");
const result = document.getElementById("read-result");
const picker = document.getElementById("files");

/** The balance's requests begin with this too. */
export function uploadBody({ source, choices }) {
  const column = choices.columns.map(([role, title]) => `${role}=${title}`);
  const { sheet, ignore, start, unit } = choices;
  return { ...source, sheet, column, ignore, start, unit };
}

const send = lastOnly(async (upload) => {
  const { models, stations } = upload.choices;
  try {
    const read = await ask("read", { ...uploadBody(upload), models, stations });
    if (session.upload !== upload) return;
    update("read", read.faults ? null : read);
    show(read, upload.choices);
  } catch (error) {
    if (session.upload === upload) fill(status, faultBox(error));
  }
});

function read(source, choices = noChoices()) {
  if (source !== session.upload?.source) fill(result);
  session.upload = { source, choices };
  update("read", null);
  fill(status, h("h2", {}, "Reading…"));
  send(session.upload);
}

function show(reply, choices) {
  // A choice may come before the reply to the last one, so it builds on the latest and not on `choices`.
  const choose = (changeOf) => {
    const { source, choices: latest } = session.upload;
    read(source, { ...latest, ...changeOf(latest) });
  };
  const isChosen = JSON.stringify(choices) !== JSON.stringify(noChoices());
  document.getElementById("file-name").textContent = reply.name;
  fill(status, h("h2", {}, reply.faults ? `⚠ ${reply.name} could not be read` : `✓ ${reply.name} was read`));
  fill(
    result,
    reply.faults ? faultList(reply.faults) : summary(reply, choices, choose),
    reply.remedy && remedyBox(reply.remedy, choices, choose),
    reply.answers?.length > 0 && answerBox(reply.answers, choose),
    (choices.start || reply.faults?.some(({ text }) => text.includes("--start"))) &&
      startField(choices, choose),
    notes(reply.warnings),
    reply.sheets.length > 0 && h("h2", {}, "Your tables"),
    sheetTables(reply.sheets, choices, choose),
    isChosen && h("p", {}, h("button", { onclick: () => choose(noChoices) }, "Forget my choices")),
    reply.tables && [h("h2", {}, "As it was understood"), reply.tables.map(asRead)],
  );
}

function summary(reply, choices, choose) {
  const stations = h("input", {
    type: "number",
    min: 1,
    value: choices.stations ?? "",
    "data-key": "stations",
    onchange: () => stations.reportValidity() && choose(() => ({ stations: Number(stations.value) || null })),
  });
  return [
    h("dl", { className: "figures" }, figures(reply.facts)),
    reply.understanding && h("p", { className: "muted lines" }, reply.understanding),
    h(
      "p",
      { className: "bar" },
      reply.for_schedule && stepButton("schedule", "Schedule it", "primary"),
      stepButton("balance", "Balance it", reply.for_schedule ? "" : "primary"),
      reply.needs_stations && h("label", {}, "To schedule it, give the number of stations ", stations),
    ),
  ];
}

function startField(choices, choose) {
  const start = h("input", { type: "datetime-local", value: choices.start ?? "", "data-key": "start" });
  const onclick = () => start.reportValidity() && choose(() => ({ start: start.value || null }));
  return h(
    "p",
    { className: "bar" },
    h("label", {}, "The plan begins at ", start),
    h("button", { onclick, "data-key": "use start" }, "Use this start"),
  );
}

function asRead({ title, count, headers, rows }, place) {
  const size = count > rows.length ? `the first ${rows.length} of ${number(count)}` : number(count);
  const grid = h("div", { className: "grid capped", tabIndex: 0 }, table(headers, rows));
  return h("details", { open: place === 0 }, h("summary", {}, h("strong", {}, title), `: ${size}`), grid);
}

function encoded(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, content: reader.result.split(",")[1] ?? "" });
    reader.onerror = () =>
      reject(new Error(`${file.name} cannot be opened. If it is a folder, drop the files in it.`));
    reader.readAsDataURL(file);
  });
}

async function readFiles(files) {
  const { most_files = Infinity, most_bytes = Infinity } = session.about ?? {};
  open("read");
  try {
    if (files.length > most_files) throw new Error(`Choose at most ${most_files} files.`);
    if (files.reduce((sum, file) => sum + file.size, 0) > most_bytes) {
      const names = files.map((file) => file.name).join(", ");
      throw new Error(`${names}: over ${most_bytes / 2 ** 20} MB. Delete what is not needed.`);
    }
    read({ files: await Promise.all(files.map(encoded)) });
  } catch (error) {
    fill(status, faultBox(error));
  }
}

async function staticFile(name) {
  return new File([await (await fetch(`static/${name}`)).blob()], name);
}

function exampleItem([name, text]) {
  const isFile = name.endsWith(".csv");
  const guarded = (work) => () => work().catch((error) => fill(status, faultBox(error)));
  const pick = async () => (isFile ? readFiles([await staticFile(name)]) : read({ example: name }));
  const download = async () =>
    isFile
      ? save(await staticFile(name), name)
      : save(await askForFile("template", { example: name }), `${name}.xlsx`);
  const template = { className: "link", "aria-label": `Download ${name} as a template` };
  return h(
    "li",
    {},
    h("button", { onclick: guarded(pick) }, name),
    h("button", { ...template, onclick: guarded(download) }, "Download as a template"),
    h("p", { className: "muted" }, text),
  );
}

fill(document.getElementById("examples"), EXAMPLES.map(exampleItem));
document.getElementById("choose").onclick = () => picker.click();
picker.onchange = () => {
  if (picker.files.length) readFiles([...picker.files]);
  // The user may mend the file and choose it again.
  picker.value = "";
};

// A file that missed the box would replace the page, so the whole page takes it.
const zone = document.getElementById("drop");
document.ondragover = (event) => {
  event.preventDefault();
  zone.classList.add("over");
};
document.ondragleave = () => zone.classList.remove("over");
document.ondrop = (event) => {
  event.preventDefault();
  zone.classList.remove("over");
  if (event.dataTransfer.files.length) readFiles([...event.dataTransfer.files]);
};
