"""The process behind the page's "Train on this plant". It prints its progress as JSON lines.

Its arguments are a folder and the seconds to train for. The folder has `books`, and may have the
policy to `start` from. A winner is written to `policy` there. The first line of the input names
the MLflow store, and the end of the input stops the training.
"""

import json
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from threading import Thread
from typing import Any

from albp_rllib.api.exporting import export
from albp_rllib.api.training import train
from albp_rllib.experiments.store import open_store
from albp_rllib.experiments.verdict import wording
from albp_rllib.experiments.verdict.document import Verdict
from albp_rllib.model.errors import InputError
from albp_rllib.tracker.uris import store_uri


def has_won(verdict: Verdict) -> bool:
    """Whether one pass is clearly cheaper than before, and the search not clearly costlier."""
    ratio = (verdict.start or verdict.shipped).ratio
    searches = verdict.searches and verdict.searches.ratio
    is_cheaper = ratio is not None and ratio.high is not None and ratio.high < 1
    is_costlier = verdict.rejected or (searches and (searches.low or 0) > 1)
    return verdict.on == "unseen" and is_cheaper and not is_costlier


def outcome_of(
    folder: Path, seconds: float, store: str, report: Callable[[str], None]
) -> dict[str, Any]:
    books, start = sorted((folder / "books").iterdir()), folder / "start"
    overrides: dict[str, Any] = {
        "policy": "plant",
        "budget.seconds": seconds,
        "tracking.uri": store,
    }
    overrides |= {"lines": str(folder / "books")} if books[1:] else {"line": str(books[0])}
    result = train(overrides | {"init": str(start) if start.exists() else "shipped"}, report)
    experiment = open_store(store_uri(store)).get_run(result.run_id).info.experiment_id
    outcome = {"run_id": result.run_id, "tracking_uri": result.tracking_uri, "books": len(books)}
    outcome["run_page"] = f"#/experiments/{experiment}/runs/{result.run_id}"
    if not (verdict := result.best and result.best.verdict):
        return outcome | {"fault": "; ".join(str(trial.cause) for trial in result.failed)}
    if won := has_won(verdict):
        export(result, folder / "policy", tracking_uri=store)
    (headers, rows), sentences = wording.table(verdict), wording.sentences(verdict)
    shown = {"title": wording.title(verdict), "headers": headers, "rows": rows}
    return outcome | {"verdict": shown | {"sentences": sentences}, "has_won": won}


def main(folder: Path, seconds: float) -> None:
    store, messages = sys.stdin.readline().strip(), os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # Whatever a library prints must not be taken for a message.

    def tell(**data: object) -> None:
        with suppress(BrokenPipeError):  # Without the server, MLflow still gets the run's end.
            print(json.dumps(data), file=messages, flush=True)

    def stop_with_the_input() -> None:
        while os.read(0, 1):
            pass
        os.kill(os.getpid(), signal.SIGTERM)

    Thread(target=stop_with_the_input, daemon=True).start()
    try:
        tell(outcome=outcome_of(folder, seconds, store, lambda text: tell(report=text)))
    except InputError as error:
        tell(outcome={"fault": str(error).replace(f"{folder}{os.sep}", "")})


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]))
