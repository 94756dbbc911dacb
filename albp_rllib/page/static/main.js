import "./data/files.js";
import { faultBox, fill, h, options } from "./dom.js";
import { keepLooking, listPlants, openPlant } from "./plant.js";
import { remembered, session, watch } from "./session.js";
import "./steps/balance.js";
import "./steps/download.js";
import "./steps/history.js";
import "./steps/lists.js";
import "./steps/orders.js";
import "./steps/replan.js";
import "./steps/schedule.js";
import "./steps/train.js";
import "./steps/what-if.js";
import { address, open, writeAddress } from "./tabs.js";

const banner = document.getElementById("news");
const plants = document.getElementById("plants");

async function serverIsReady() {
  const notice = document.getElementById("starting");
  for (;;) {
    const { is_ready, seconds } = await (await fetch("page/ready")).json();
    notice.hidden = is_ready;
    if (is_ready) return;
    const why = "The first start compiles them, which takes a few minutes. Later starts take seconds.";
    fill(notice, h("strong", {}, `The server is loading its solvers (${Math.round(seconds)} s). `), why);
    await new Promise((resolve) => setTimeout(resolve, 500));
  }
}

function showPlants() {
  const names = (session.about?.plants ?? []).map(({ id, name }) => [String(id), name]);
  fill(plants, options([["", "New plant…"], ...names], String(session.opened ?? "")));
}

function followAddress(otherwise = null) {
  const { plant, step } = address();
  open(step ?? "data", false);
  return openPlant(plant ?? otherwise);
}

plants.onchange = () => {
  if (!plants.value) open("data", false);
  openPlant(Number(plants.value) || null);
};
plants.onfocus = () => listPlants().catch(() => {});
watch("about", showPlants);
watch("opened", () => {
  showPlants();
  writeAddress();
});
addEventListener("popstate", () => followAddress());

try {
  open(address().step ?? "data", false);
  showPlants();
  await serverIsReady();
  await listPlants();
  const last = session.about.plants.find(({ id }) => !location.hash && id === remembered.get("plant"));
  if (!session.opened) await followAddress(last?.id);
  keepLooking();
} catch (error) {
  fill(banner, faultBox(error));
}
