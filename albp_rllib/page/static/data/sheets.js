// A plant's tables, with a drop-down list for the role of each table and each column.

import { h } from "../dom.js";
import { list } from "../fields.js";
import { pairOf, roleName, TABLE_ROLES, TASK_ROLES } from "../roles.js";
import { count } from "../words.js";

const OF_SEVERAL_COLUMNS = ["duration", "needs", "after", "before", "machine", "setup", "wait", "skills"];

export function sheetTables(sheets, mapping, choose) {
  const isExport = sheets.some((sheet) => sheet.is_exported);
  const tasksFirst = sheets.toSorted((a, b) => (b.kind === "tasks") - (a.kind === "tasks"));
  return tasksFirst.map((sheet) => {
    const isIgnored = mapping.ignore.includes(sheet.name);
    const hasLists = !isIgnored && (sheet.kind === "tasks" || sheet.column_roles.length > 0);
    const headers = sheet.columns.map((column) => [
      column.title,
      hasLists && columnList(sheet, column, mapping, choose),
    ]);
    const role = isIgnored ? "ignored" : sheet.role && `read as ${TABLE_ROLES[sheet.role] ?? sheet.role}`;
    return h(
      "details",
      { open: isExport || isIgnored || !sheet.kind || sheet.kind === "tasks" },
      h("summary", {}, h("strong", {}, sheet.name), `: ${count(sheet.count, "row")}`, role && `, ${role}`),
      sheets.length > 1 && h("label", {}, "It holds ", tableList(sheet, isExport, mapping, choose)),
      grid(headers, sheet.rows),
    );
  });
}

/** The list of a table's roles. Outside an export, the table of tasks is set by `sheet`, not `table`. */
function tableList({ name, role }, isExport, mapping, choose) {
  const chosen =
    (mapping.ignore.includes(name) && "ignore") ||
    (mapping.sheet === name && "routings") ||
    mapping.table.map(pairOf).find((pair) => pair[1] === name)?.[0] ||
    "";
  const onchange = ({ target: { value } }) =>
    choose((latest) => {
      const isSheet = value === "routings" && !isExport;
      const others = latest.table.filter((entry) => pairOf(entry)[0] !== value && pairOf(entry)[1] !== name);
      const isKept = (columnRole) =>
        !(role && columnRole.startsWith(`${role}.`)) && !(isSheet && !columnRole.includes("."));
      return {
        sheet: isSheet ? name : latest.sheet === name ? null : latest.sheet,
        table: ["", "ignore"].includes(value) || isSheet ? others : [...others, `${value}=${name}`],
        ignore: toggled(latest.ignore, name, value === "ignore"),
        column: latest.column.filter((entry) => isKept(pairOf(entry)[0])),
      };
    });
  const found = chosen ? "(automatic)" : role ? `✓ ${TABLE_ROLES[role] ?? role}` : "– not used";
  const pairs = [["", found], ...Object.entries(TABLE_ROLES), ["ignore", "Ignore this table"]];
  return list(pairs, chosen, { "aria-label": `Read ${name} as`, "data-key": `table ${name}`, onchange });
}

function columnList(sheet, { title, role }, mapping, choose) {
  const isOfExport = sheet.is_exported || sheet.kind !== "tasks";
  const prefix = isOfExport ? `${sheet.role}.` : "";
  const isOfColumn = ([columnRole, header]) =>
    header === title && (columnRole.startsWith(prefix) || !columnRole.includes("."));
  const chosen =
    (mapping.ignore.includes(prefix + title) && "ignore") ||
    (mapping.models.includes(title) && "model") ||
    mapping.column.map(pairOf).find(isOfColumn)?.[0] ||
    "";
  const onchange = ({ target: { value } }) => {
    const takesOne = !OF_SEVERAL_COLUMNS.includes(value.slice(prefix.length));
    const isKept = (entry) => !isOfColumn(pairOf(entry)) && !(takesOne && pairOf(entry)[0] === value);
    const added = ["", "ignore", "model"].includes(value) ? [] : [`${value}=${title}`];
    choose((latest) => ({
      column: [...latest.column.filter(isKept), ...added],
      ignore: toggled(latest.ignore, prefix + title, value === "ignore"),
      models: toggled(latest.models, title, value === "model"),
    }));
  };
  const roles = isOfExport
    ? sheet.column_roles.map((columnRole) => prefix + columnRole)
    : Object.keys(TASK_ROLES);
  const offered = new Set([...(chosen && chosen !== "ignore" ? [chosen] : []), ...roles]);
  const found = chosen ? "(automatic)" : role ? `✓ ${roleName(role, isOfExport)}` : "– not used";
  const pairs = [
    ["", found],
    ...[...offered].map((columnRole) => [columnRole, roleName(columnRole)]),
    ["ignore", "Ignore this column"],
  ];
  const name = `Read ${title}${sheet.kind === "tasks" ? "" : ` of ${sheet.name}`} as`;
  return list(pairs, chosen, { "aria-label": name, "data-key": `column ${prefix}${title}`, onchange });
}

function toggled(names, name, isIn) {
  return [...names.filter((other) => other !== name), ...(isIn ? [name] : [])];
}

export function grid(headers, rows, faulty = null) {
  const cell = (text, place) => h("td", {}, place === faulty ? h("mark", {}, "⚠ ", text) : text);
  const head = ["Row", ...headers].map((parts) => h("th", { scope: "col" }, parts));
  const body = rows.map((row) => h("tr", {}, h("th", { scope: "row" }, row.number), row.cells.map(cell)));
  return h(
    "div",
    { className: "grid" },
    h("table", {}, h("thead", {}, h("tr", {}, head)), h("tbody", {}, body)),
  );
}
