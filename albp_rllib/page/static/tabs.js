// The steps, as tabs. The address names the plant and the step, so Reload and Back work.

import { fill, h } from "./dom.js";
import { session, watch } from "./session.js";

const tabs = [...document.querySelectorAll('[role="tab"]')];
const nameOf = (tab) => tab.getAttribute("aria-controls");
let shown = null;

export function address() {
  const parts = new URLSearchParams(location.hash.slice(1));
  const step = tabs.map(nameOf).find((name) => name === parts.get("step")) ?? null;
  return { plant: Number(parts.get("plant")) || null, step };
}

export function writeAddress() {
  const { plant, step } = address();
  if (plant === session.opened && (step ?? "data") === shown) return;
  history.pushState(null, "", `#${session.opened ? `plant=${session.opened}&` : ""}step=${shown}`);
}

export function open(name, isNewAddress = true) {
  shown = name;
  for (const tab of tabs) {
    const isOpen = nameOf(tab) === name;
    tab.setAttribute("aria-selected", isOpen);
    tab.tabIndex = isOpen ? 0 : -1;
    document.getElementById(nameOf(tab)).hidden = !isOpen;
  }
  if (isNewAddress) writeAddress();
  document.getElementById(name).dispatchEvent(new Event("open"));
}

export function goTo(name) {
  open(name);
  document.getElementById(`${name}-tab`).focus();
}

export function stepButton(name, text, className = "") {
  return h("button", { type: "button", className, onclick: () => goTo(name) }, text);
}

/** `show` runs when the panel opens, and while it is open whenever one of the keys changes. */
export function whileOpen(panel, keys, show) {
  panel.addEventListener("open", show);
  for (const key of keys) watch(key, () => panel.hidden || show());
}

/** Show what a panel is missing in place of its content. With no children, show the content. */
export function lack(panel, ...children) {
  fill(panel.querySelector(".lacking"), children);
  panel.querySelector(".lacking").hidden = !children.length;
  panel.querySelector(".content").hidden = children.length > 0;
}

/** Whether a plant is open. If none is, the panel says so. */
export function hasPlant(panel) {
  if (session.plant) lack(panel);
  else if (session.opened) lack(panel, h("p", {}, "Opening…"));
  else
    lack(
      panel,
      h("p", {}, "Open a plant or pick an example first."),
      stepButton("data", "Go to Data", "primary"),
    );
  return session.plant !== null;
}

export function hasPlan(panel) {
  if (!hasPlant(panel)) return false;
  if (session.plan) return true;
  if (session.plant.plan) lack(panel, h("p", {}, "Opening…"));
  else lack(panel, h("p", {}, "Make a schedule first."), stepButton("schedule", "Go to Schedule", "primary"));
  return false;
}

tabs.forEach((tab, place) => {
  tab.onclick = () => open(nameOf(tab));
  tab.onkeydown = (event) => {
    const target = { ArrowLeft: place - 1, ArrowRight: place + 1, Home: 0, End: -1 }[event.key];
    if (target === undefined) return;
    event.preventDefault();
    goTo(nameOf(tabs.at(target % tabs.length)));
  };
});
