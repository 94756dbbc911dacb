// A step's search: its Stop button, its status line and its faults.

import { faultBox, fill, options } from "./dom.js";
import { beforeChanges, look, ofPlant, settle, take } from "./plant.js";
import { ask, listen } from "./server.js";
import { session, watch } from "./session.js";

const LENGTHS = [
  ["", "a moment"],
  ["2", "2 seconds"],
  ["10", "10 seconds"],
  ["30", "30 seconds"],
  ["120", "2 minutes"],
  ["600", "10 minutes"],
];

export class Search {
  #current = null;
  /** A hook that returns extra content to show with an error, such as a way to mend it. */
  remedyOf = () => null;

  constructor(panel, seconds) {
    this.form = panel.querySelector("form");
    this.stop = panel.querySelector(".stop");
    this.status = panel.querySelector(".status");
    this.faults = panel.querySelector(".faults");
    if (seconds !== undefined) fill(this.form.elements.seconds, options(LENGTHS, seconds));
    this.stop.onclick = () => this.#askToStop();
    // A page that the browser keeps for its Back button would leave the search running.
    addEventListener("pagehide", () => this.cancel());
    watch("opened", () => this.cancel());
  }

  get seconds() {
    return Number(this.form.elements.seconds.value) || null;
  }

  /**
   * Run a search. `handlers` has a function for each kind of streamed message, and `summary` may
   * return text for the status line. Resolves to whether the search ended without a fault.
   */
  async run(route, body, handlers, summary = () => "") {
    const plant = session.opened;
    await settle();
    if (plant !== session.opened) return false;
    this.cancel();
    const running = (this.#current = { closer: new AbortController(), name: null, stopped: false });
    const ended = this.#listen(running, route, ofPlant(body), handlers, summary);
    beforeChanges(() => {
      if (this.#current === running) this.#askToStop();
      return ended;
    });
    return ended;
  }

  /** Run a search whose plans become the plant's current one. `onPlan` gets the view of each. */
  plan(route, body, onPlan = () => {}, summary = undefined) {
    let layout;
    const plan = (news) => {
      onPlan(news.view);
      return take({ ...news, layout });
    };
    return this.run(route, body, { layout: (data) => (layout = data), plan }, summary);
  }

  fail(error) {
    fill(this.faults, faultBox(error), this.remedyOf(error));
  }

  /** End the search without waiting for its result. */
  cancel() {
    this.#release();
    this.status.textContent = "";
    fill(this.faults);
  }

  async #listen(running, route, body, handlers, summary) {
    const began = performance.now();
    const say = (words, hasEnded) => (this.status.textContent = [words, summary(hasEnded)].join(" ").trim());
    this.stop.disabled = false;
    say("Searching…");
    try {
      for await (const { kind, data } of listen(route, body, running.closer.signal)) {
        if (kind === "search") running.name = data;
        else await handlers[kind](data);
        if (kind === "search" && running.stopped) this.#askToStop();
        say(running.stopped ? "Stopping…" : "Searching…");
      }
      const seconds = ((performance.now() - began) / 1000).toFixed(1);
      say(`${running.stopped ? "Stopped after" : "Finished in"} ${seconds} s.`, true);
      return true;
    } catch (error) {
      if (this.#current !== running) return false;
      this.status.textContent = "";
      this.fail(error);
      await look();
      return false;
    } finally {
      if (this.#current === running) this.#release();
    }
  }

  #release() {
    this.#current?.closer.abort();
    this.#current = null;
    if (document.activeElement === this.stop) this.form.querySelector(".primary").focus();
    this.stop.disabled = true;
  }

  #askToStop() {
    const running = this.#current;
    running.stopped = true;
    this.status.textContent = "Stopping…";
    if (running.name) ask("stop", { search: running.name }).catch((error) => this.fail(error));
  }
}
