"""`albp what-if`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import albp_rllib
from albp_rllib.cli import options, replanning
from albp_rllib.cli.output import files_first, log, log_written, print_json, print_table, say
from albp_rllib.cli.reading import DEFAULT_READING, Reading, with_reading_options
from albp_rllib.formats.documents import LINE_SUFFIXES, output_suffix, read_schedule
from albp_rllib.formats.lines import line_path
from albp_rllib.formats.outputs import require_outputs
from albp_rllib.formats.what_if_changes import read_changes
from albp_rllib.model.wording import Wording

if TYPE_CHECKING:
    from albp_rllib.planning.comparing import WhatIfComparison

CHANGES_HELP = "A YAML or JSON file with the changes, such as now, down, orders and overtime."


@with_reading_options
def what_if(
    line: options.LineFilesArgument,
    changes: Annotated[Path, typer.Argument(help=CHANGES_HELP, show_default=False)],
    start_from: replanning.PlanOption,
    state: options.StateOption = None,
    now: options.NowOption = None,
    freeze_until: replanning.FreezeOption = None,
    change_cost: replanning.ChangeCostOption = "auto",
    unlock: replanning.UnlockOption = None,
    time_limit: Annotated[float | None, typer.Option(help="Seconds for both searches.")] = None,
    seed: Annotated[int, typer.Option(help="Of the searches.")] = 0,
    allow_late: Annotated[
        bool, typer.Option("--allow-late", help="If deadlines cannot hold, list the late tasks.")
    ] = False,
    policy: options.PolicyOption = None,
    reading: Reading = DEFAULT_READING,
    out: Annotated[str | None, options.output_option("Save the replan.")] = None,
    out_line: Annotated[str | None, options.output_option("Save its changed line.")] = None,
    out_state: Annotated[str | None, options.output_option("Save its state.")] = None,
    as_json: options.JsonOption = False,
    tracking_uri: options.TrackingUri = None,
) -> None:
    """Compare a plan with what a breakdown, a rush order or another change makes of it."""
    if out:
        output_suffix(out)
    if out_line:
        output_suffix(out_line, LINE_SUFFIXES)
    if out_state:
        output_suffix(out_state, (".json", ".yaml", ".yml"))
    inputs = [changes, start_from, state, policy, reading.mapping, *line[1:]]
    require_outputs([out, out_line, out_state], inputs, line_path(line[0]))
    requested = read_changes(changes)
    document = reading.line(
        line,
        keep_products=[str(order["product"]) for order in requested.orders if "product" in order],
    )
    # Without a state the plant has followed the plan until --now, and has not stood still.
    start_state = options.state_given(state, now, document) if state else None
    comparison = albp_rllib.compare_what_if(
        document,
        read_schedule(start_from, document),
        replanning.time_of_changes(requested.now, None if state else now, document),
        down=requested.down,
        **requested.arguments(),
        state=start_state,
        freeze_until=freeze_until,
        change_cost=replanning.change_cost_given(change_cost) or 0,
        unlock=unlock or (),
        time_limit=time_limit,
        seed=seed,
        allow_late=allow_late,
        policy=albp_rllib.load_policy(policy, tracking_uri) if policy else None,
    )
    with files_first(partial(_show, comparison, as_json)):
        if not comparison.after.found:
            raise typer.Exit(1)
        if out:
            albp_rllib.write_schedule(comparison.after, out)
        if out_line:
            albp_rllib.write_line(comparison.scenario.line, out_line)
        if out_state:
            albp_rllib.write_state(comparison.scenario.state, out_state)
    log_written(schedule=out, line=out_line, state=out_state)


def _show(comparison: "WhatIfComparison", as_json: bool) -> None:
    if as_json:
        print_json(comparison.to_dict())
    else:
        _print_comparison(comparison, Wording.of(comparison.scenario.line))
    for note in comparison.after.notes:
        log(f"note: {note}")


def _print_comparison(comparison: "WhatIfComparison", words: Wording) -> None:
    scenario, before = comparison.scenario, comparison.before
    after = scenario.impact(comparison.after) if comparison.after.found else None
    old = {order.id: order for order in before.orders}
    moved = [
        (order.id, words.moment(was.end or 0) if was else "new", words.moment(order.end or 0), late)
        for order in (after.orders if after else ())
        for was, late in [(old.get(order.id), words.elapsed(order.tardiness) or None)]
        if was is None or was.end != order.end
    ]
    if moved:
        print_table(["order", "ends without the changes", "ends with them", "late by"], moved)
        say()
    rows: list[list[object]] = [
        ["before", before.cost, before.late_orders, words.moment(before.makespan), None]
    ]
    if scenario.before.cost != before.cost:
        planned = scenario.before
        rows[0][0] = "before, searched as long"
        rows.insert(
            0,
            ["as planned", planned.cost, planned.late_orders, words.moment(planned.makespan), None],
        )
    for name, plan in (
        ("after, same sequence", comparison.shifted),
        ("after, replanned", comparison.after),
    ):
        if plan.found:
            impact = scenario.impact(plan)
            rows.append(
                [
                    name,
                    impact.cost,
                    impact.late_orders,
                    words.moment(impact.makespan),
                    len(plan.changes),
                ]
            )
        else:
            rows.append([name, None, None, "not possible", None])
    print_table(["plan", "cost", "late orders", "ends", "changes"], rows)
