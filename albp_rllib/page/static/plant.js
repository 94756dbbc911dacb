// Opens a plant, changes it, and polls for other users' changes.

import { faultBox, fill, h } from "./dom.js";
import { ask } from "./server.js";
import { planRow, remembered, session, update } from "./session.js";
import { timeOfDay } from "./words.js";

const SECONDS_BETWEEN_LOOKS = 2;
const author = crypto.getRandomValues(new Uint32Array(3)).join("-");
const banner = document.getElementById("news");
let heard = new Map();
let reading = null;
let endSearch = null;

export const ofPlant = (body = {}) => ({
  plant: session.opened,
  author,
  seen: session.plant.revision,
  ...body,
});

export async function openPlant(id) {
  if (id === session.opened) return;
  begin(id);
  if (id === null) return;
  try {
    const { plant } = await ask("plant", { plant: id });
    await take({ plant: { ...plant, news: [] } });
  } catch (error) {
    lose(id, error);
  }
}

export async function createPlant(body) {
  const reply = await ask("new-plant", { author, ...body });
  begin(reply.plant.id);
  await Promise.all([take(reply), listPlants()]);
}

export async function listPlants() {
  update("about", await ask("about"));
}

function begin(id) {
  [heard, reading, endSearch] = [new Map(), null, null];
  Object.assign(session, { plant: null, plan: null });
  remembered.set("plant", id);
  fill(banner);
  for (const [key, value] of Object.entries({ opened: id, plant: null, plan: null })) update(key, value);
}

function lose(id, error) {
  if (id !== session.opened) return;
  if (error.status === 404) {
    begin(null);
    listPlants();
  }
  fill(banner, faultBox(error));
}

/** Show a reply's `plant`, and fetch its plan unless the reply includes the `view`. */
export async function take({ plant, layout, view, reading: read }) {
  if (plant?.id !== session.opened || plant.revision < session.plant?.revision) return;
  if (read) reading = { key: sourceKey(plant), reply: Promise.resolve(read) };
  tell(plant.news);
  const old = session.plant;
  if (JSON.stringify({ ...old, news: [] }) !== JSON.stringify({ ...plant, news: [] })) update("plant", plant);
  if (old && old.name !== plant.name) listPlants();
  const stampOf = (id) => JSON.stringify([id, planRow(id)?.figures]);
  const stamp = stampOf(plant.plan);
  if (plant.plan === null || (stamp === session.plan?.stamp && !view)) return;
  const drawn = view ? { layout, view } : await ask("plan", { plan: plant.plan });
  const { inputs } = planRow(plant.plan) ?? {};
  if (stamp === stampOf(session.plant?.plan)) update("plan", { id: plant.plan, stamp, inputs, ...drawn });
}

/** Register how to end the running search, which must end before anything else changes the plant. */
export function beforeChanges(end) {
  endSearch = end;
}

export async function settle() {
  await endSearch?.();
}

export async function change(route, body) {
  await settle();
  try {
    const reply = await ask(route, ofPlant(body));
    await take(reply ?? {});
    return reply;
  } catch (error) {
    if (error.status === 409) await look();
    throw error;
  }
}

const sourceKey = (plant) => JSON.stringify(plant.draft ?? plant.source);

/** How the plant's latest files are read. */
export function readingOfPlant() {
  const key = sourceKey(session.plant);
  if (reading?.key !== key) {
    reading = { key, reply: ask("reading", ofPlant()) };
    reading.reply.catch(() => (reading = null));
  }
  return reading.reply;
}

export async function look() {
  const id = session.opened;
  try {
    if (session.plant) await take(await ask("news", ofPlant()));
  } catch (error) {
    if (error.status === 404) lose(id, error);
  }
}

function tell(news) {
  if (!news.length) return;
  for (const { text, time } of news) heard.set(text, time);
  const onclick = () => {
    heard.clear();
    fill(banner);
  };
  const items = [...heard].slice(-3).map(([text, time]) => `${timeOfDay(time)} ${text}`);
  const text = h("span", {}, h("strong", {}, "Changed elsewhere: "), items.join(" · "));
  fill(banner, h("p", { className: "note bar spread" }, text, h("button", { onclick }, "Seen")));
}

export async function keepLooking() {
  if (!document.hidden) await look();
  setTimeout(keepLooking, 1000 * SECONDS_BETWEEN_LOOKS);
}
