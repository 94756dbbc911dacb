// Lists: what each station and each operator does, as it will be printed.

import { action, attempt, fill, h, options, save } from "../dom.js";
import { ask, askForFile, lastOnly } from "../server.js";
import { planTitle, session, watch } from "../session.js";
import { hasPlan, whileOpen } from "../tabs.js";
import { Clock } from "../words.js";

const panel = document.getElementById("lists");
const form = panel.querySelector("form");
const { plan, who, day, per } = form.elements;
const [faults, frame] = [panel.querySelector(".faults"), panel.querySelector("iframe")];
let shown = null;

function body(suffix) {
  const [kind, ...names] = who.value ? JSON.parse(who.value) : [];
  const period = { per: per.value, day: day.disabled ? null : day.value || null };
  return { plan: Number(plan.value), suffix, ...period, ...(kind && { [kind]: names }) };
}

const load = lastOnly(() =>
  attempt(faults, async () => {
    frame.srcdoc = "";
    frame.srcdoc = await (await askForFile("lists", body("html"))).text();
  }),
);

async function prepare() {
  const id = Number(plan.value);
  const { layout, view } = id === session.plan.id ? session.plan : await ask("plan", { plan: id });
  const clock = new Clock(layout);
  const group = (label, kind, names) => {
    const pairs = [[names, `all ${kind}`], ...names.map((name) => [[name], name])];
    const choices = pairs.map(([members, text]) => [JSON.stringify([kind, ...members]), text]);
    return names.length > 0 && h("optgroup", { label }, options(choices, who.value));
  };
  const operators = layout.operators.map((operator) => operator.id);
  fill(
    who,
    options([["", "everyone"]]),
    group("Stations", "stations", layout.stations),
    group("Operators", "operators", operators),
  );
  for (const input of [day, per]) input.disabled = input.labels[0].hidden = !clock.hasDates;
  const first = clock.hasDates ? clock.value(view.bars[0]?.[2] ?? view.now).slice(0, 10) : "";
  if (day.value < first) day.value = first;
  await load();
}

/** Offer the plans to list. The published one comes first, since the floor works from it. */
function show() {
  if (!hasPlan(panel)) return;
  const { published } = session.plant;
  const stamp = `${published} ${session.plan.stamp}`;
  if (stamp === shown) return;
  shown = stamp;
  const text = (id) => `${planTitle(id)} (${id === published ? "published" : "not published"})`;
  const ids = new Set([published ?? session.plan.id, session.plan.id]);
  fill(plan, options([...ids].map((id) => [id, text(id)])));
  attempt(faults, prepare);
}

form.append(
  h("button", { type: "button", className: "primary", onclick: () => frame.contentWindow.print() }, "Print"),
  action("Download as a workbook", faults, async () =>
    save(await askForFile("lists", body("xlsx")), "lists.xlsx"),
  ),
);
form.onchange = ({ target }) => (target === plan ? attempt(faults, prepare) : load());
form.onsubmit = (event) => event.preventDefault();
whileOpen(panel, ["plant", "plan"], show);
watch("opened", () => {
  shown = null;
  form.reset();
});
