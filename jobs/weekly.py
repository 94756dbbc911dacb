"""The weekly loop: train on from the live policy, and promote the result only if it clearly wins.

python jobs/weekly.py BOOKS --model floor [OVERRIDES]

Run twice on the same books and settings, it trains and decides only once. A run that was killed
is continued. Overrides with several values make it a sweep.
"""

import argparse
import hashlib
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING

from albp_rllib import InputError, export, sweep, train
from albp_rllib.cli.main import BAD_INPUT, show_our_messages
from albp_rllib.cli.output import log, say
from albp_rllib.cli.training import FAILED, INTERRUPTED, print_verdict
from albp_rllib.experiments.config.book_folders import line_files
from albp_rllib.experiments.config.compose import build_config
from albp_rllib.experiments.config.overrides import expand_presets, parse_overrides
from albp_rllib.experiments.config.schema import READING_KEYS
from albp_rllib.experiments.promotion.gate import Gate
from albp_rllib.experiments.store import open_store, store_uri
from albp_rllib.model.lines.digests import digest
from albp_rllib.tracker.client import tracker_faults
from albp_rllib.tracker.lookup import our_experiments
from albp_rllib.tracker.model_names import require_alias, require_model_name
from albp_rllib.tracker.registry import holder_of, version_uri
from albp_rllib.tracker.tags import STORAGE_TAG

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Run

KEY_TAG, DECISION_TAG = "weekly.key", "weekly.decision"
TRAINING = ["policy=plant", "budget.seconds=300", "budget.wall_seconds=3600", "window.newest=26"]
MOST_HELD_OUT = 2


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("books", type=Path, help="a folder of order books, named by date")
    parser.add_argument("overrides", nargs="*", help="of albp train, such as budget.seconds=600")
    parser.add_argument("--model", required=True, help="the registered model")
    parser.add_argument("--alias", default="live", help="the alias that servers follow")
    parser.add_argument("--method", default="policy", help="of the gate: policy or search")
    parser.add_argument("--time-limit", type=float, help="seconds for each search of the gate")
    parser.add_argument("--tracking-uri", help="by default MLFLOW_TRACKING_URI, or ./albp-runs")
    return parser.parse_intermixed_args()


def settings_for(books: int, overrides: list[str]) -> list[str]:
    """The training's overrides. The gate gets the newest book, and few are held out.

    That leaves the recent books to train on.
    """
    texts, held_out = expand_presets(overrides), min(MOST_HELD_OUT, books // 5)
    defaults = [*TRAINING, f"window.reserved={int(books > 1)}", f"window.unseen={held_out}"]
    defaults += [f"window.validation={held_out}"] * ("validation" not in texts)
    defaults += ["budget.seconds=null"] * ("budget.episodes" in texts)
    return [*defaults, *(f"{key}={text}" for key, text in texts.items())]


def key_of(books: list[Path], options: argparse.Namespace) -> str:
    """A digest of this week's inputs, without the alias's holder, which a run may change."""
    files = [file for book in books for file in (book, *sorted(book.rglob("*"))) if file.is_file()]
    contents = [(file.name, hashlib.sha256(file.read_bytes()).hexdigest()) for file in files]
    return digest([contents, options.model, options.alias, options.overrides])


def earlier_run(client: "MlflowClient", key: str) -> "Run | None":
    experiments = [experiment.experiment_id for experiment in our_experiments(client)]
    same_work = f"tags.`{KEY_TAG}` = '{key}' and tags.`{STORAGE_TAG}` LIKE '%'"
    runs = client.search_runs(experiments, same_work, max_results=1) if experiments else []
    return runs[0] if runs else None


def trained(earlier: "Run | None", settings: list[str], store: str) -> str:
    """Train, resume or reuse this week's run, and return its id. Exit unless it has a policy."""
    space, status = parse_overrides(settings), earlier and earlier.info.status
    if earlier and status == "FINISHED":
        log(f"Run {earlier.info.run_id} has trained on these books already.")
        return str(earlier.info.run_id)
    if earlier and status == "RUNNING":
        # A driver in another container cannot be seen, but none outlasts its deadline.
        wall_seconds = build_config(space.fixed).budget.wall_seconds
        if wall_seconds is None or time.time() < earlier.info.start_time / 1000 + 2 * wall_seconds:
            sys.exit(f"Run {earlier.info.run_id} is still training on these books; try later.")
    elif earlier and status == "KILLED":
        settings = [f"resume={earlier.info.run_id}"]
    result = (sweep if space.swept else train)([*settings, f"tracking.uri={store}"], log)
    if result.interrupted:
        sys.exit(INTERRUPTED)
    for trial in result.failed:
        log(f"error: run {trial.run_id} failed: {trial.cause}")
    if result.best is None:
        sys.exit(FAILED)
    if result.best.verdict:
        print_verdict(result.best.verdict)
    return result.run_id


def main(options: argparse.Namespace) -> None:
    require_model_name(options.model)
    require_alias(options.alias)
    # Building a gate rejects bad options before any training.
    Gate(method=options.method, time_limit=options.time_limit)
    books = line_files("BOOKS", options.books)
    settings, key = settings_for(len(books), options.overrides), key_of(books, options)
    config = build_config(parse_overrides([f"lines={options.books}", *settings]).fixed)
    store = store_uri(options.tracking_uri or config.tracking.uri)
    client = open_store(store, create=True)
    with tracker_faults(store, "looking for this week's run"):
        earlier, holder = earlier_run(client, key), holder_of(client, options.model, options.alias)
    # Deciding again could undo a rollback.
    if earlier and (decision := earlier.data.tags.get(DECISION_TAG)):
        say(f"Nothing to do: run {earlier.info.run_id} trained on these books, and {decision}.")
        return
    start = "shipped" if holder is None else version_uri(options.model, holder)
    labels = [f"tracking.name=weekly {options.model} {time.strftime('%Y-%m-%d')}"]
    labels.append(f"tracking.tags.{KEY_TAG}={key}")
    run_id = trained(
        earlier, [f"lines={options.books}", f"init={start}", *labels, *settings], store
    )
    exported = export(
        run_id,
        register=options.model,
        alias=options.alias,
        if_better=True,
        on=options.books if config.window.reserved else None,
        method=options.method,
        time_limit=options.time_limit,
        stations=config.stations,
        **{key: getattr(config, key) for key in READING_KEYS},
        tracking_uri=store,
        report=say,
    )
    decision = (
        f"was turned away: {exported.objection}"
        if exported.objection
        else f"became {exported.model_uri}"
    )
    with tracker_faults(store, "noting the decision"):
        client.set_tag(run_id, DECISION_TAG, decision, synchronous=True)


if __name__ == "__main__":
    show_our_messages()
    try:
        main(arguments())
    except InputError as error:
        log(f"error: {error}")
        sys.exit(BAD_INPUT)
