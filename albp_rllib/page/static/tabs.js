// The five steps, as tabs.

import { fill, h } from "./dom.js";

const tabs = [...document.querySelectorAll('[role="tab"]')];
const nameOf = (tab) => tab.getAttribute("aria-controls");

export function open(name) {
  for (const tab of tabs) {
    const isOpen = nameOf(tab) === name;
    tab.setAttribute("aria-selected", isOpen);
    tab.tabIndex = isOpen ? 0 : -1;
    document.getElementById(nameOf(tab)).hidden = !isOpen;
  }
  document.getElementById(name).dispatchEvent(new Event("open"));
}

export function stepButton(name, text, className = "") {
  const onclick = () => {
    open(name);
    document.getElementById(`${name}-tab`).focus();
  };
  return h("button", { type: "button", className, onclick }, text);
}

/** The panel shows what it lacks in place of its content. With no children it lacks nothing. */
export function lack(panel, ...children) {
  fill(panel.querySelector(".lacking"), children);
  panel.querySelector(".lacking").hidden = !children.length;
  panel.querySelector(".content").hidden = children.length > 0;
}

tabs.forEach((tab, place) => {
  tab.onclick = () => open(nameOf(tab));
  tab.onkeydown = (event) => {
    const target = { ArrowLeft: place - 1, ArrowRight: place + 1, Home: 0, End: -1 }[event.key];
    if (target === undefined) return;
    event.preventDefault();
    const next = tabs.at(target % tabs.length);
    next.focus();
    open(nameOf(next));
  };
});
