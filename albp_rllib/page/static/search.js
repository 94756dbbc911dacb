// A step's search: its Stop button, its status line and its faults.

import { faultBox, fill, options } from "./dom.js";
import { ask, listen } from "./server.js";

const LENGTHS = [
  ["", "a moment"],
  ["10", "10 seconds"],
  ["30", "30 seconds"],
  ["120", "2 minutes"],
  ["600", "10 minutes"],
];

export class Search {
  #current = null;

  constructor(panel, seconds) {
    this.form = panel.querySelector("form");
    this.stop = panel.querySelector(".stop");
    this.status = panel.querySelector(".status");
    this.faults = panel.querySelector(".faults");
    if (seconds) fill(this.form.elements.seconds, options(LENGTHS, seconds));
    this.stop.onclick = () => this.#askToStop();
    // A page that the browser keeps for its Back button would leave the search running.
    addEventListener("pagehide", () => this.cancel());
  }

  get seconds() {
    return Number(this.form.elements.seconds.value) || null;
  }

  get isRunning() {
    return this.#current !== null;
  }

  /** `handlers` take each kind of news. `summary` may give words for the status line. */
  async run(route, body, handlers, summary = () => "") {
    this.cancel();
    const own = (this.#current = { closer: new AbortController(), name: null, stopped: false });
    const began = performance.now();
    const say = (words) => (this.status.textContent = [words, summary()].join(" ").trim());
    this.stop.disabled = false;
    say("Searching…");
    try {
      for await (const { kind, data } of listen(route, body, own.closer.signal)) {
        if (kind === "search") own.name = data;
        else handlers[kind](data);
        if (kind === "search" && own.stopped) this.#askToStop();
        say(own.stopped ? "Stopping…" : "Searching…");
      }
      const seconds = ((performance.now() - began) / 1000).toFixed(1);
      say(`${own.stopped ? "Stopped after" : "Finished in"} ${seconds} s.`);
    } catch (error) {
      if (this.#current !== own) return;
      this.status.textContent = "";
      this.fail(error);
    }
    if (this.#current === own) this.#release();
  }

  fail(error) {
    fill(this.faults, faultBox(error));
  }

  /** This ends the search without waiting for its result. */
  cancel() {
    this.#release();
    this.status.textContent = "";
    fill(this.faults);
  }

  #release() {
    this.#current?.closer.abort();
    this.#current = null;
    if (document.activeElement === this.stop) this.form.querySelector(".primary").focus();
    this.stop.disabled = true;
  }

  #askToStop() {
    const own = this.#current;
    own.stopped = true;
    this.status.textContent = "Stopping…";
    if (own.name) ask("stop", { search: own.name }).catch((error) => this.fail(error));
  }
}
