// Step 5: each result as a workbook or a report, with the command that makes it.

import { faultBox, fill, h, save, table } from "../dom.js";
import { ask, askForFile } from "../server.js";
import { documentsOf, session, watch } from "../session.js";
import { lack, stepButton } from "../tabs.js";
import { Clock, number } from "../words.js";

const panel = document.getElementById("download");
const policies = document.getElementById("policies");
let compared = null;

function fileButton(text, name, content, className = "") {
  const onclick = async ({ target }) => {
    if (target.ariaDisabled === "true") return;
    Object.assign(target, { ariaDisabled: "true", textContent: "Writing…" });
    fill(panel.querySelector(".faults"));
    try {
      save(await content(), name);
    } catch (error) {
      fill(panel.querySelector(".faults"), faultBox(error));
    }
    Object.assign(target, { ariaDisabled: "false", textContent: text });
  };
  return h("button", { className, onclick, "data-key": name }, text);
}

function card(title, stem, route, body, command, ...more) {
  const file = (suffix) => () => askForFile(route, { ...body, suffix });
  const code = h("code", {}, command);
  const copy = ({ target }) => {
    getSelection().selectAllChildren(code);
    // The clipboard is closed to a page that comes over plain HTTP from another machine.
    navigator.clipboard?.writeText(command).then(
      () => (target.textContent = "Copied"),
      () => {},
    );
  };
  const isFolder = session.upload.source.files?.length > 1;
  return h(
    "section",
    { className: "card", "aria-label": stem },
    h("h2", {}, title),
    h(
      "p",
      { className: "bar" },
      fileButton("Download the workbook", `${stem}.xlsx`, file("xlsx"), "primary"),
      fileButton("Download the report", `${stem}.html`, file("html")),
    ),
    h(
      "p",
      { className: "command" },
      code,
      h("button", { onclick: copy, "data-key": `copy ${stem}` }, "Copy"),
    ),
    more,
    isFolder &&
      h("p", { className: "muted" }, `Put your files in a folder named ${session.read.name} first.`),
  );
}

/** A result must not take the name of the file that it was made from. */
function stemFor(kind) {
  return session.read.name.toLowerCase() === `${kind}.xlsx` ? `${kind}-result` : kind;
}

function remark(repeats) {
  const text = repeats
    ? "This command gives the same result."
    : "This command runs the same search. As the clock or you ended it, its result may differ somewhat.";
  return h("p", { className: "muted" }, text);
}

function planCard(kind, stem, plan) {
  const { view, files, layout } = plan;
  const needed = Object.entries(files).filter(([name]) => view.command.split(" ").includes(name));
  return card(
    `${kind}: ${layout.has_cost ? "cost" : "makespan"} ${number(view.cost)}`,
    stem,
    "schedule-file",
    { ...documentsOf(plan), details: session.read.for_schedule?.details },
    `${view.command} --out ${stem}.xlsx --gantt ${stem}.html`,
    remark(view.repeats),
    needed.length > 0 &&
      h(
        "p",
        { className: "bar" },
        "It reads",
        needed.map(([name, text]) => fileButton(name, name, () => text)),
      ),
  );
}

function balanceCard({ request, view }) {
  const isEdited = view.status === "edited";
  const stem = stemFor("balance");
  return card(
    `Balance: ${view.size} at a takt of ${number(view.cycle_time)}`,
    stem,
    "balance-file",
    { ...request, balance: view.balance },
    `${view.command} ${isEdited ? `${stem}.xlsx` : `--out ${stem}.xlsx --chart ${stem}.html`}`,
    isEdited
      ? h(
          "p",
          { className: "muted" },
          "You edited this balance. The command checks the workbook, and gives the same figures.",
        )
      : remark(view.repeats),
  );
}

async function comparePolicies(plan) {
  const heading = h("h2", {}, `Your policy, ${session.about.policy}, beside the shipped one`);
  const inCard = (...children) => fill(policies, h("section", { className: "card" }, heading, children));
  const own = (compared = plan);
  inCard(h("p", {}, "Each is planning…"));
  const rows = await ask("compare", { line: plan.line, state: plan.state }).catch((error) => error);
  if (compared !== own) return;
  if (rows instanceof Error) return inCard(faultBox(rows));
  const [clock, shipped] = [new Clock(plan.layout), rows[1].cost];
  const against = (cost) => {
    if (!shipped || cost === shipped) return cost === shipped ? "the same" : "";
    return `${Math.abs(100 * (cost / shipped - 1)).toFixed(1)}% ${cost < shipped ? "less" : "more"}`;
  };
  const cells = ({ name, cost, late_orders, makespan }, place) =>
    cost === null
      ? [name, "no plan", "", "", ""]
      : [name, number(cost), place === 1 ? "" : against(cost), late_orders, clock.moment(makespan)];
  inCard(
    table(["Planner", "Cost", "Against the shipped", "Late orders", "Ends"], rows.map(cells)),
    h(
      "p",
      { className: "muted" },
      "Each planned this line once, with no search. The search above started from your policy and the rules.",
    ),
  );
}

function show() {
  const { plan, replan, balance } = session;
  if (panel.hidden) return;
  if (!plan && !balance) {
    return lack(
      panel,
      h("p", {}, "Make a schedule or a balance first."),
      stepButton("read", "Go to step 1", "primary"),
    );
  }
  lack(panel);
  fill(
    document.getElementById("results"),
    plan && planCard("Schedule", stemFor("schedule"), plan),
    replan && planCard("What if", stemFor("replan"), replan),
    balance && balanceCard(balance),
  );
  if (!plan || !session.about?.policy) {
    compared = null;
    fill(policies);
  } else if (compared?.line !== plan.line || compared.state !== plan.state) {
    comparePolicies(plan);
  }
}

panel.addEventListener("open", () => {
  fill(panel.querySelector(".faults"));
  show();
});
for (const key of ["plan", "replan", "balance"]) watch(key, show);
