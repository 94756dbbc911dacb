"""`albp promise`."""

from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

import albp_rllib
from albp_rllib.cli import options, replanning
from albp_rllib.cli.output import files_first, log, log_written, print_json, print_table, say
from albp_rllib.cli.reading import DEFAULT_READING, Reading, with_reading_options
from albp_rllib.formats.documents import LINE_SUFFIXES, output_suffix, read_schedule
from albp_rllib.formats.lines import line_path
from albp_rllib.formats.outputs import require_outputs
from albp_rllib.model.errors import listing
from albp_rllib.model.wording import Wording

if TYPE_CHECKING:
    from albp_rllib.planning.promising import Promise

BY_HELP = "When it is wanted. If that is too soon, say which orders would have to give way."
CONFIDENCE_HELP = "Quote a date that holds this often under breakdowns and variation, such as 0.9."


@with_reading_options
def promise(
    line: options.LineFilesArgument,
    product: Annotated[str, typer.Argument(help="What is asked for.", show_default=False)],
    quantity: Annotated[int, typer.Argument(help="Its units, as one lot.", show_default=False)],
    start_from: replanning.PlanOption,
    state: options.StateOption = None,
    now: options.NowOption = None,
    by: Annotated[str | None, typer.Option(metavar="DATE", help=BY_HELP)] = None,
    order: Annotated[
        str | None, typer.Option(metavar="ID", help="The new order's id.", show_default="new")
    ] = None,
    freeze_until: replanning.FreezeOption = None,
    unlock: replanning.UnlockOption = None,
    time_limit: Annotated[float | None, typer.Option(help="Seconds for each search.")] = None,
    confidence: Annotated[float | None, typer.Option(metavar="SHARE", help=CONFIDENCE_HELP)] = None,
    runs: Annotated[int, typer.Option(help="How often --confidence runs the plan.")] = 400,
    seed: Annotated[int, typer.Option(help="Of the searches and the runs.")] = 0,
    reading: Reading = DEFAULT_READING,
    out: Annotated[str | None, options.output_option("Save the plan that keeps the date.")] = None,
    out_line: Annotated[str | None, options.output_option("Save the line with the order.")] = None,
    as_json: options.JsonOption = False,
) -> None:
    """Give the earliest date for a new order that makes no other order late."""
    if out:
        output_suffix(out)
    if out_line:
        output_suffix(out_line, LINE_SUFFIXES)
    require_outputs(
        [out, out_line], [start_from, state, reading.mapping, *line[1:]], line_path(line[0])
    )
    document = reading.line(line, keep_products=[product])
    quote = albp_rllib.promise(
        document,
        product,
        quantity,
        read_schedule(start_from, document),
        state=options.state_given(state, now, document),
        by=by,
        order=order,
        freeze_until=freeze_until,
        unlock=unlock or (),
        time_limit=time_limit,
        seed=seed,
        confidence=confidence,
        runs=runs,
    )
    with files_first(partial(_show, quote, as_json)):
        if out:
            albp_rllib.write_schedule(quote.schedule, out)
        if out_line:
            albp_rllib.write_line(quote.line, out_line)
    log_written(schedule=out, line=out_line)


def _show(quote: "Promise", as_json: bool) -> None:
    if as_json:
        print_json(quote.to_dict())
    else:
        _print_promise(quote, Wording.of(quote.line))
    for note in quote.schedule.notes:
        log(f"note: {note}")


def _print_promise(quote: "Promise", words: Wording) -> None:
    rows = [(wait.text, words.elapsed(wait.time), listing(wait.behind, 4)) for wait in quote.waits]
    print_table(["until then", "time", "behind"], rows)
    order, count = quote.line.orders[-1], len(quote.schedule.changes)
    changes = f"{count or 'no'} other {'tasks change' if count > 1 else 'task changes'}"
    say(f"\n{order.quantity} of {order.product} can be ready at {words.moment(quote.end)}.")
    if quote.confidence is not None:
        planned = words.moment(quote.planned_end)
        say(f"That holds in {100 * quote.confidence:g}% of runs. The plan ends it at {planned}.")
    say(f"That makes no order late, and {changes} station or turn.")
    if quote.by is None:
        return
    if quote.rushed_end is None:
        say(f"It is in time for {words.moment(quote.by)}.")
        return
    if quote.rushed_end > quote.by:
        say(f"\nEven ahead of all else, no plan was found for {words.moment(quote.by)}.")
    if quote.rushed_end < quote.end:
        others = "these orders would have to give way:" if quote.give_way else "nobody gives way."
        say(f"\nTo be ready at {words.moment(quote.rushed_end)}, {others}")
    if late := [(o.id, words.moment(o.limit), words.moment(o.end)) for o in quote.give_way]:
        print_table(["order", "due or planned", "would end"], late)
