// The roles of tables and columns, in a planner's words.

export const TASK_ROLES = {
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
};

export const TABLE_ROLES = {
  routings: "Routings or tasks",
  orders: "Orders",
  bom: "Bill of materials",
  items: "Items",
  stock: "Stock",
  deliveries: "Deliveries",
  stations: "Stations",
  operators: "Operators",
  skills: "Skills",
  calendars: "Shifts",
  holidays: "Holidays",
  absences: "Absences",
  downtime: "Downtime",
  setups: "Changeovers",
  links: "Machines of each step",
  resources: "Resources",
  line: "Settings",
};

const EXPORT_ROLES = {
  ...TASK_ROLES,
  id: "Id",
  name: "Name",
  station: "Station",
  step: "Step",
  setup: "Set-up time",
  duration: "Run time",
  rank: "Priority (lowest first)",
  priority: "Priority",
  line: "Order line",
  lot: "Lot size",
  mtbf: "Time between failures",
  mttr: "Time to repair",
};

/** `text` is as in `--column`: the role, perhaps with its table, its unit and its key. */
export function roleName(text, isExported = text.includes(".")) {
  const [, name, unit, key] = /^(?:[^.:(]*\.)?([^:(]*)(\([^)]*\))?(?::(.*))?$/s.exec(
    text.replace("soft due", "due"),
  );
  const plain = name.replaceAll("_", " ").replace(/^./, (first) => first.toUpperCase());
  const words = (isExported ? EXPORT_ROLES : TASK_ROLES)[name] ?? plain;
  return words + (unit ? ` ${unit}` : "") + (key ? `: ${key}` : "");
}

/** An option's value of the form ROLE=NAME, as its two parts. */
export function pairOf(text) {
  const place = text.indexOf("=");
  return [text.slice(0, place), text.slice(place + 1)];
}
