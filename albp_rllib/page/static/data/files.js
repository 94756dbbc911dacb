// Data: a plant's files, the examples, and the plant as a whole.

import { action, attempt, fill, h, onSubmit, save } from "../dom.js";
import { change, createPlant, listPlants, openPlant } from "../plant.js";
import { askForFile, encoded } from "../server.js";
import { session } from "../session.js";
import { goTo, open, whileOpen } from "../tabs.js";
import { faults, showReading, whileReading } from "./reading.js";

const EXAMPLES = [
  ["workshop", "A week of orders in a sheet-metal shop, with shifts and set-ups"],
  ["gearbox", "A factory with components, named operators and a furnace"],
  ["ebike", "One electric bicycle, with crews and tools"],
  ["blender.csv", "A time study to balance"],
  ["plant-5000", "A generated plant with about 5,000 tasks"],
];

const panel = document.getElementById("data");
const picker = document.getElementById("files");
const naming = document.getElementById("plant-name");
let replacesAll = false;

async function sendFiles(files, replaces_all = false) {
  const { most_files = Infinity, most_bytes = Infinity } = session.about ?? {};
  if (files.length > most_files) throw new Error(`Choose at most ${most_files} files.`);
  if (files.reduce((sum, file) => sum + file.size, 0) > most_bytes) {
    const names = files.map((file) => file.name).join(", ");
    throw new Error(`${names}: over ${most_bytes / 2 ** 20} MB. Delete what is not needed.`);
  }
  const body = { files: await Promise.all(files.map(encoded)) };
  if (!session.plant) return createPlant(body);
  const reply = await change("files", { ...body, replaces_all });
  if (reply.view) goTo("schedule");
}

function takeFiles(files, replaces = false) {
  open("data");
  whileReading(() => sendFiles(files, replaces));
}

async function staticFile(name) {
  return new File([await (await fetch(`static/${name}`)).blob()], name);
}

function exampleItem([name, text]) {
  const isFile = name.endsWith(".csv");
  const pick = async () => (isFile ? sendFiles([await staticFile(name)]) : createPlant({ example: name }));
  const download = async () =>
    isFile
      ? save(await staticFile(name), name)
      : save(await askForFile("template", { example: name }), `${name}.xlsx`);
  const template = { className: "link", "aria-label": `Download ${name} as a template` };
  return h(
    "li",
    {},
    h("button", { onclick: () => whileReading(pick) }, name),
    action("Download as a template", faults, download, template),
    h("p", { className: "muted" }, text),
  );
}

function show() {
  const { plant } = session;
  for (const part of panel.querySelectorAll("[data-with-plant]")) part.hidden = !plant;
  for (const part of panel.querySelectorAll("[data-without-plant]")) part.hidden = session.opened !== null;
  document.getElementById("choose").textContent = plant ? "Add files" : "Choose files";
  showReading();
  if (!plant) return;
  const { files, example } = plant.draft ?? plant.source;
  const remove = (name) => () => whileReading(() => change("files", { remove: [name] }));
  const item = ({ name }) => {
    const button = { className: "link", "aria-label": `Remove ${name}`, onclick: remove(name) };
    return h("li", {}, h("span", {}, name), files.length > 1 && h("button", button, "Remove"));
  };
  fill(
    document.getElementById("file-list"),
    example ? h("li", {}, `The example ${example}`) : files.map(item),
  );
  if (document.activeElement !== naming.elements.name) naming.elements.name.value = plant.name;
}

async function deletePlant() {
  const { name, plans } = session.plant;
  if (!confirm(`Delete ${name} and its ${plans.length} plans for everyone? Only a backup brings them back.`))
    return;
  await change("delete-plant");
  await Promise.all([openPlant(null), listPlants()]);
}

async function backUp() {
  save(await askForFile("backup"), "albp-page.sqlite");
}

fill(document.getElementById("examples"), EXAMPLES.map(exampleItem));
document.getElementById("plant-actions").append(action("Delete this plant", faults, deletePlant));
document
  .getElementById("backup")
  .append(action("Download a backup of all plants", faults, backUp, { className: "link" }));
onSubmit(naming, () => attempt(faults, () => change("rename-plant", { name: naming.elements.name.value })));
for (const id of ["choose", "replace"]) {
  document.getElementById(id).onclick = () => {
    replacesAll = id === "replace";
    picker.click();
  };
}
picker.onchange = () => {
  if (picker.files.length) takeFiles([...picker.files], replacesAll);
  // The user may mend the file and choose it again.
  [picker.value, replacesAll] = ["", false];
};
whileOpen(panel, ["plant"], show);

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
  const { files } = event.dataTransfer;
  if (!files.length) return;
  if (document.getElementById("replan").hidden) takeFiles([...files]);
  else document.getElementById("actuals").files = files;
};
