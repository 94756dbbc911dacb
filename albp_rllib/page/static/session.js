// What the steps share. The server keeps it all, and this is the page's copy.

export const session = {
  /** What the server says of itself, with the list of plants. */
  about: null,
  /** The id of the open plant. Steps forget their own state when it changes. */
  opened: null,
  /** The open plant, with a row for each of its plans. */
  plant: null,
  /** Its current plan: the `id`, the line's `layout`, and the plan's `view`. */
  plan: null,
};

const listeners = [];

export function update(key, value) {
  session[key] = value;
  for (const [watched, listener] of listeners) if (watched === key) listener(value);
}

export function watch(key, listener) {
  listeners.push([key, listener]);
}

export function planRow(id) {
  return session.plant?.plans.find((row) => row.id === id);
}

export function planTitle(id) {
  const { number, name } = planRow(id);
  return `Plan ${number}${name ? ` “${name}”` : ""}`;
}

/** Small things that only this browser needs to remember, such as a form that is half filled in. */
export const remembered = {
  get: (key) => JSON.parse(localStorage.getItem(`albp ${key}`)),
  set: (key, value) => localStorage.setItem(`albp ${key}`, JSON.stringify(value)),
};
