import { faultBox, fill } from "./dom.js";
import { ask } from "./server.js";
import { update } from "./session.js";
import "./steps/read.js";
import "./steps/schedule.js";
import "./steps/what-if.js";
import "./steps/balance.js";
import "./steps/download.js";
import { open } from "./tabs.js";

update("read", null);
open("read");
ask("about").then(
  (about) => update("about", about),
  (error) => fill(document.getElementById("read-status"), faultBox(error)),
);
