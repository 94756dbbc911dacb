// Requests to the page's own server.

export class Refusal extends Error {
  constructor({ detail, faults, shortages }, status = null) {
    super(detail);
    Object.assign(this, { faults, shortages, status });
  }
}

let askingForToken = null;

function askForToken(wasWrong) {
  const dialog = document.getElementById("token");
  askingForToken ??= new Promise((resolve) => {
    dialog.querySelector("#token-fault").textContent = wasWrong ? "⚠ That token is wrong." : "";
    dialog.onclose = () => {
      const input = dialog.querySelector("input");
      // A header holds bytes, and the server reads them as UTF-8.
      const bytes = new TextEncoder().encode(input.value.trim());
      sessionStorage.setItem("token", String.fromCharCode(...bytes));
      input.value = "";
      askingForToken = null;
      resolve();
    };
    dialog.showModal();
  });
  return askingForToken;
}

async function request(route, body, signal) {
  const token = sessionStorage.getItem("token");
  const headers = { "Content-Type": "application/json" };
  if (token) headers.Authorization = `Bearer ${token}`;
  const content = { method: "POST", headers, body: JSON.stringify(body ?? {}), signal };
  const reply = await fetch(`page/${route}`, content).catch(lost);
  if (reply.status === 401) {
    await askForToken(Boolean(token));
    return request(route, body, signal);
  }
  if (reply.ok) return reply;
  const detail = `The server failed (${reply.status}). Its terminal says why.`;
  throw new Refusal(await reply.json().catch(() => ({ detail })), reply.status);
}

function lost(error) {
  if (error.name === "AbortError") throw error;
  throw new Refusal({ detail: "The server does not answer. Start albp app again, and retry." });
}

export async function ask(route, body) {
  return (await request(route, body)).json();
}

export async function askForFile(route, body) {
  return (await request(route, body)).blob();
}

/** Yield a search's streamed messages. Aborting `signal` closes the connection, which ends the search. */
export async function* listen(route, body, signal) {
  const reply = await request(route, body, signal);
  const reader = reply.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (;;) {
    const { value, done } = await reader.read().catch(lost);
    if (done) lost(new Error());
    const lines = (rest + value).split("\n");
    rest = lines.pop();
    for (const line of lines) {
      const news = JSON.parse(line);
      signal.throwIfAborted();
      if (news.kind === "refusal") throw new Refusal(news.data);
      if (news.kind === "end") return;
      yield news;
    }
  }
}

/** A file as the server takes it. */
export function encoded(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, content: reader.result.split(",")[1] ?? "" });
    reader.onerror = () =>
      reject(new Error(`${file.name} cannot be opened. If it is a folder, drop the files in it.`));
    reader.readAsDataURL(file);
  });
}

/** Wrap `work` so that one call runs at a time. Of the calls made meanwhile, only the last is run. */
export function lastOnly(work) {
  let next = null;
  let isBusy = false;
  return async (...values) => {
    next = values;
    if (isBusy) return;
    isBusy = true;
    try {
      while (next) {
        const latest = next;
        next = null;
        await work(...latest);
      }
    } finally {
      isBusy = false;
    }
  };
}
