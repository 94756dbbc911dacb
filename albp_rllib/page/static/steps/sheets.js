// The tables of an upload, with a list over each column that says what it holds.

import { h, options } from "../dom.js";
import { count } from "../words.js";

const ROLES = new Map(
  Object.entries({
    id: "Task id",
    name: "Task name",
    duration: "Duration",
    after: "Predecessors",
    before: "Successors",
    job: "Job",
    step: "Step of the job",
    machine: "Machine",
    needs: "Resource needed",
    release: "Earliest start",
    deadline: "Hard deadline",
    due: "Soft due date",
    weight: "Weight",
    product: "Product",
    family: "Set-up family",
    lag: "Lag",
    pausable: "May pause",
    model: "One model's times (balance)",
    station: "Fixed station (balance)",
    side: "Side (balance)",
    together: "Keep together (balance)",
    apart: "Keep apart (balance)",
  }),
);
const OF_SEVERAL_COLUMNS = ["duration", "needs", "after", "before", "machine"];

export function faultList(faults) {
  const item = ({ text, titles, row, column }) =>
    h(
      "li",
      {},
      text,
      row &&
        grid(
          titles.map((title) => [title]),
          [row],
          column,
        ),
    );
  return h("ul", { className: "fault" }, faults.map(item));
}

export function remedyBox(remedy, choices, choose) {
  const parts = [
    ...(remedy.sheet === null ? [] : [`take the tasks from “${remedy.sheet}”`]),
    ...remedy.columns.map(([role, title]) => `read “${title}” as ${roleName(role)}`),
    ...remedy.ignore.map((name) => `ignore “${name}”`),
  ];
  const onclick = () =>
    choose(() => ({
      sheet: remedy.sheet ?? choices.sheet,
      columns: [...choices.columns, ...remedy.columns],
      ignore: [...choices.ignore, ...remedy.ignore],
    }));
  return h(
    "p",
    { className: "note" },
    `It can be read if you ${parts.join(", ")}. That is a guess, so check it, or choose below. `,
    h("button", { className: "primary", onclick }, "Read it that way"),
  );
}

/** Only the user can know which is meant, so no answer is the primary one. */
export function answerBox(answers, choose) {
  const button = ({ text, columns, ignore, unit }) => {
    const onclick = () =>
      choose((latest) => ({
        columns: [...latest.columns, ...columns],
        ignore: [...latest.ignore, ...ignore],
        unit: unit ?? latest.unit,
      }));
    const meaning = text.replace(/^(if|to) /, "");
    return h("button", { onclick }, meaning[0].toUpperCase() + meaning.slice(1));
  };
  return h("p", { className: "bar" }, answers.map(button));
}

export function sheetTables(sheets, choices, choose) {
  const tasks = sheets.find((sheet) => sheet.kind === "tasks");
  const names = sheets.map(({ name }) => [name, name]);
  const list = h(
    "select",
    {
      "data-key": "sheet",
      onchange: () => choose(() => ({ sheet: list.value || null, columns: [], models: [] })),
    },
    options([["", tasks && !choices.sheet ? tasks.name : "(choose)"], ...names], choices.sheet ?? ""),
  );
  const ordered = tasks ? [tasks, ...sheets.filter((sheet) => sheet !== tasks)] : sheets;
  return [
    sheets.length > 1 && h("p", {}, h("label", {}, "The tasks are in ", list)),
    ordered.map((sheet) => sheetTable(sheet, sheets.length > 1, choices, choose)),
  ];
}

function sheetTable(sheet, hasOthers, choices, choose) {
  const isIgnored = choices.ignore.includes(sheet.name);
  const isTasks = sheet.kind === "tasks";
  const ignore = h("input", {
    type: "checkbox",
    checked: isIgnored,
    "data-key": `ignore ${sheet.name}`,
    onchange: () => choose((latest) => ({ ignore: toggled(latest.ignore, sheet.name, ignore.checked) })),
  });
  const headers = sheet.columns.map((column) => [column.title, isTasks && roleList(column, choices, choose)]);
  const kind = isIgnored ? "ignored" : sheet.kind && `read as the ${sheet.kind.replace("line", "settings")}`;
  return h(
    "details",
    { open: isTasks || isIgnored || !sheet.kind },
    h("summary", {}, h("strong", {}, sheet.name), `: ${count(sheet.count, "row")}`, kind && `, ${kind}`),
    hasOthers && (!isTasks || isIgnored) && h("label", {}, ignore, ` Ignore ${sheet.name}`),
    grid(headers, sheet.rows),
  );
}

function roleList({ title, role }, choices, choose) {
  const chosen =
    (choices.ignore.includes(title) && "ignore") ||
    (choices.models.includes(title) && "model") ||
    choices.columns.find((pair) => pair[1] === title)?.[0] ||
    "";
  const onchange = ({ target: { value } }) => {
    const isFree = ([own, other]) => other !== title && (own !== value || OF_SEVERAL_COLUMNS.includes(own));
    const added = ["", "ignore", "model"].includes(value) ? [] : [[value, title]];
    choose((latest) => ({
      columns: [...latest.columns.filter(isFree), ...added],
      ignore: toggled(latest.ignore, title, value === "ignore"),
      models: toggled(latest.models, title, value === "model"),
    }));
  };
  const found = chosen ? "(automatic)" : role ? `✓ ${roleName(role)}` : "– not used";
  const own = chosen.includes(":") ? [[chosen, roleName(chosen)]] : [];
  return h(
    "select",
    { "aria-label": `Read ${title} as`, "data-key": `column ${title}`, onchange },
    options([["", found], ...own, ...ROLES, ["ignore", "Ignore this column"]], chosen),
  );
}

function roleName(role) {
  const [name, ...key] = role.replace("soft due", "due").split(":");
  return [ROLES.get(name) ?? name, key.join(":")].filter(Boolean).join(": ");
}

function toggled(names, name, isIn) {
  return [...names.filter((own) => own !== name), ...(isIn ? [name] : [])];
}

function grid(headers, rows, faulty = null) {
  const cell = (text, place) => h("td", {}, place === faulty ? h("mark", {}, "⚠ ", text) : text);
  const head = h(
    "tr",
    {},
    [["Row"], ...headers].map((parts) => h("th", { scope: "col" }, parts)),
  );
  const body = rows.map((row) => h("tr", {}, h("th", { scope: "row" }, row.number), row.cells.map(cell)));
  return h("div", { className: "grid" }, h("table", {}, h("thead", {}, head), h("tbody", {}, body)));
}
