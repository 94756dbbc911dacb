// What the steps share. It lives in this tab alone, since the server keeps nothing.

export const session = {
  /** What the server says of itself. */
  about: null,
  /** The files or the example, with the user's choices, and the server's reply to them. */
  upload: null,
  read: null,
  /** Each is a plan: its line and state as text, the line's `layout`, and the plan's `view`. */
  plan: null,
  replan: null,
  /** The balance's `view`, and the `request` that reads its line. */
  balance: null,
};

const DEPENDENTS = { read: ["plan", "replan", "balance"], plan: ["replan"] };
const listeners = [];

/** This also clears whatever was worked out from the old value. */
export function update(key, value) {
  const keys = [key, ...(DEPENDENTS[key] ?? [])];
  for (const own of keys) session[own] = own === key ? value : null;
  for (const [own, listener] of listeners) if (keys.includes(own)) listener(session[own]);
}

export function watch(key, listener) {
  listeners.push([key, listener]);
}

export function documentsOf(plan) {
  return { line: plan.line, state: plan.state, schedule: plan.view.schedule };
}
