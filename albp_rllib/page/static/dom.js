// Every text enters the page through these functions as a text node, so no name becomes markup.

import { inPageWords } from "./options.js";
import { number } from "./words.js";

/** Create an element. `role` and keys with a dash become attributes, and `style` is merged. */
export function h(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [key, value] of Object.entries(properties)) {
    if (value === null || value === undefined) continue;
    if (key === "style") Object.assign(element.style, value);
    else if (key === "role" || key.includes("-")) element.setAttribute(key, value);
    else element[key] = value;
  }
  element.append(present(children));
  return element;
}

/** Replace the children. The focus goes to the new element with the same `data-key`. */
export function fill(element, ...children) {
  const key = element.contains(document.activeElement) && document.activeElement.dataset.key;
  element.replaceChildren(present(children));
  if (key) byKey(element, key)?.focus({ preventScroll: true });
}

export function byKey(element, key) {
  return [...element.querySelectorAll("[data-key]")].find((child) => child.dataset.key === key);
}

function present(children) {
  const fragment = document.createDocumentFragment();
  for (const child of children.flat(Infinity)) {
    if (child !== null && child !== undefined && child !== false) fragment.append(child);
  }
  return fragment;
}

export function options(pairs, chosen) {
  return pairs.map(([value, text]) => h("option", { value, selected: value === chosen }, text));
}

export function table(headers, rows, properties = {}) {
  const head = h(
    "tr",
    {},
    headers.map((text) => h("th", { scope: "col" }, text)),
  );
  const body = rows.map(([first, ...rest]) =>
    h(
      "tr",
      {},
      h("th", { scope: "row" }, first),
      rest.map((cell) => h("td", {}, cell)),
    ),
  );
  return h("table", properties, h("thead", {}, head), h("tbody", {}, body));
}

export function figures(pairs) {
  const written = (value) => (typeof value === "number" ? number(value) : value);
  return pairs.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, written(value))));
}

export function notes(texts) {
  return texts.map((text) => h("p", { className: "note" }, "Note: ", inPageWords(text)));
}

export function faultBox(error) {
  const faults = error.faults ?? [error.message];
  const several = faults.length > 1;
  return h(
    "div",
    { className: "fault" },
    h("strong", {}, "⚠ ", inPageWords(several ? error.message.split("\n")[0] : error.message)),
    several &&
      h(
        "ul",
        {},
        faults.map((text) => h("li", {}, inPageWords(text))),
      ),
  );
}

/** A button that is marked busy while `work` runs, and shows any error in `faults`. */
export function action(text, faults, work, properties = {}) {
  const button = h("button", { type: "button", ...properties }, text);
  button.onclick = () => button.ariaDisabled !== "true" && attempt(faults, work, button);
  return button;
}

export async function attempt(faults, work, button = null, remedyOf = () => null) {
  if (button) Object.assign(button, { ariaDisabled: "true", ariaBusy: "true" });
  fill(faults);
  try {
    await work();
  } catch (error) {
    fill(faults, faultBox(error), remedyOf(error));
  }
  if (button) Object.assign(button, { ariaDisabled: null, ariaBusy: null });
}

export function onSubmit(form, work) {
  form.onsubmit = (event) => {
    event.preventDefault();
    work(event.submitter);
  };
}

export function save(content, name) {
  const url = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  h("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}
