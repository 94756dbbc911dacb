// The server's messages name the options of commands. On the page, each of those is a field.

import { pairOf, roleName, TABLE_ROLES } from "./roles.js";

const FIELDS = {
  "any-order": "Workers may stand in any order",
  available: "Time available",
  by: "Wanted by",
  "cycle-time": "Takt",
  day: "Day",
  demand: "Units to make",
  "due-time": "Due dates fall at",
  "freeze-until": "Frozen until",
  layout: "Layout",
  machines: "Most machine kinds a station",
  models: "Models",
  now: "It is now",
  parallel: "Most operators a station",
  peak: "Most takts for one model",
  start: "The plan begins at",
  stations: "Number of stations",
  "time-limit": "Search for",
  unit: "Times count in",
};
const VALUE = String.raw`(?: ('[^']*'|[^\s,;]*[^\s,;.:]))`;
const unquoted = (text) => text.replace(/^'(.*)'$/s, "$1");

function column(_, value) {
  const [role, header] = pairOf(unquoted(value));
  const list = `the list over ${header === "HEADER" ? "its column" : `“${header}”`}`;
  return role.endsWith("ROLE") ? list : `“${roleName(role)}” in ${list}`;
}

function table(_, value) {
  const [role, name] = pairOf(unquoted(value));
  return `“${TABLE_ROLES[role] ?? role}” in the list of ${name === "NAME" ? "that table" : `“${name}”`}`;
}

const RULES = [
  [String.raw`--column(?= \S*=| '[^']*=)${VALUE}`, column],
  [String.raw`--table(?= \S*=| '[^']*=)${VALUE}`, table],
  [`--sheet${VALUE}`, (_, value) => `“${TABLE_ROLES.routings}” in the list of “${unquoted(value)}”`],
  [`--ignore(?! the )${VALUE}`, (_, value) => `“Ignore” in the list of “${unquoted(value)}”`],
  [`with --unlock${VALUE}`, () => "under “Pins”, or freeze less"],
  ["give --change-cost a number", () => "press “Schedule”"],
  ["--unlock releases a task, an order or a station", () => "release a pin, or freeze less"],
  [String.raw`--start \d\S*\d`, () => `the field “${FIELDS.start}”`],
  [String.raw`--(column|table|ignore)\b`, () => "the lists below"],
  [
    String.raw`--(${Object.keys(FIELDS).join("|")})(?![\w-])(?: (?:(\d+)|[A-Z])(?![\w=,]\w))?`,
    (_, name, value) => `“${FIELDS[name]}”${value ? ` set to ${value}` : ""}`,
  ],
].map(([pattern, words]) => [new RegExp(String.raw`(?<![\w'"-])${pattern}`, "g"), words]);

export function inPageWords(text) {
  return RULES.reduce((result, [pattern, words]) => result.replace(pattern, words), text);
}
