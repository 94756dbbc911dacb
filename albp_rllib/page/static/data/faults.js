// Why files could not be read, and the choices that would let them be.

import { h } from "../dom.js";
import { inPageWords } from "../options.js";
import { pairOf, roleName, TABLE_ROLES } from "../roles.js";
import { grid } from "./sheets.js";

export function faultList(faults) {
  const item = ({ text, titles, row, column }) =>
    h("li", {}, inPageWords(text), row && grid(titles, [row], column));
  return h("ul", { className: "fault" }, faults.map(item));
}

export function waysOut({ remedy, answers, times }, choose) {
  const take = (further) => () =>
    choose((latest) => ({
      sheet: further.sheet ?? latest.sheet,
      unit: further.unit ?? latest.unit,
      ...Object.fromEntries(
        ["column", "table", "ignore", "models"].map((key) => [
          key,
          [...latest[key], ...(further[key] ?? [])],
        ]),
      ),
    }));
  return [
    remedy && remedyBox(remedy, take),
    answers?.length > 0 && answerBox(answers, take),
    times && timesBox(times, take),
  ];
}

function remedyBox(remedy, take) {
  const parts = [
    ...(remedy.sheet === null ? [] : [`take the tasks from “${remedy.sheet}”`]),
    ...remedy.table.map(pairOf).map(([role, name]) => `read “${name}” as ${TABLE_ROLES[role]}`),
    ...remedy.column.map(pairOf).map(([role, title]) => `read “${title}” as ${roleName(role)}`),
    ...remedy.ignore.map((name) => `ignore “${name}”`),
  ];
  return h(
    "p",
    { className: "note" },
    `It can be read if you ${parts.join(", ")}. That is a guess, so check it, or choose below. `,
    h("button", { className: "primary", onclick: take(remedy) }, "Read it that way"),
  );
}

/** A button for each possible meaning. None is primary, since only the user knows which is right. */
function answerBox(answers, take) {
  const button = (answer) => {
    const meaning = answer.text.replace(/^(if|to) /, "");
    return h("button", { onclick: take(answer) }, meaning[0].toUpperCase() + meaning.slice(1));
  };
  return h("p", { className: "bar" }, answers.map(button));
}

function timesBox(titles, take) {
  const byStation = { column: titles.map((title) => `duration=${title}`) };
  return h(
    "p",
    { className: "note bar" },
    `${titles.map((title) => `“${title}”`).join(", ")} hold numbers. If only one is the time, choose it below.`,
    h("button", { onclick: take({ models: titles }) }, "They are the times of models"),
    h("button", { onclick: take(byStation) }, "They are the times on stations"),
  );
}
