// Moving a task, which pins it: by dragging, or with the keys through a dialog.

import { attempt, fill, h, options, table } from "../dom.js";
import { field, momentOf, timeInput } from "../fields.js";
import { change } from "../plant.js";
import { Clock } from "../words.js";

const dialog = document.getElementById("mover");

export class Mover {
  constructor(faults) {
    this.faults = faults;
  }

  /** Without a `start`, only the station is pinned. */
  move({ layout }, bar, station, start) {
    const time = start === null || layout.start !== null ? start : Number(start);
    const body = { task: bar.task.id, station: layout.stations[station], start: time };
    const send = () =>
      change("move", body).catch((error) => {
        // No pin has been made, so there is none to release.
        const plain = (text) =>
          text
            .replace(/; ([^;]*, or )?release it with --unlock .*/, "")
            .replace(" is pinned to", " cannot go to")
            .replace(", and ", ": ");
        throw Object.assign(error, { message: plain(error.message), faults: error.faults?.map(plain) });
      });
    return attempt(this.faults, send);
  }

  ask(plan, bar) {
    const stations = h("select", {}, options([...plan.layout.stations.entries()], bar.station));
    const start = timeInput(new Clock(plan.layout), bar.start);
    dialog.querySelector("h2").textContent = `Move ${bar.task.id}`;
    fill(dialog.querySelector(".inputs"), field("Station", stations), field("Start", start));
    dialog.returnValue = "";
    dialog.onclose = () =>
      dialog.returnValue === "move" && this.move(plan, bar, Number(stations.value), momentOf(start));
    dialog.showModal();
  }

  pins({ layout, view }, release) {
    const clock = new Clock(layout);
    const rows = view.pins.map(([task, station, start]) => {
      const { id } = layout.tasks[task];
      const button = { className: "link", "aria-label": `Release ${id}`, onclick: () => release(id) };
      return [id, [station, start !== null && `, ${clock.moment(start)}`], h("button", button, "Release")];
    });
    return rows.length > 0 && [h("h2", {}, "Pins"), table(["Task", "Pinned to", ""], rows)];
  }
}
