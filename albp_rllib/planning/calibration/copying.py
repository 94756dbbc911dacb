"""Writes the estimates into a copy of the line, as far as it stays valid."""

from collections.abc import Mapping
from typing import Any

from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.details import details_of, with_details
from albp_rllib.model.lines.line import Line
from albp_rllib.planning.calibration.results import StationEstimate
from albp_rllib.planning.calibration.step_times import rounded
from albp_rllib.planning.calibration.steps import Step

Changes = Mapping[Step, Mapping[str, Any]]


def with_times(line: Line, times: Changes) -> tuple[Line, dict[Step, str]]:
    """The line with the new times, and the fault of each step whose new times are invalid.

    Those steps are found by bisection, and keep their old times.
    """
    try:
        return _changed(line, line.to_dict(), times), {}
    except InputError as error:
        if len(times) == 1:
            return line, dict.fromkeys(times, error.faults[0])
    items = [*times.items()]
    line, refused = with_times(line, dict(items[: len(items) // 2]))
    line, also_refused = with_times(line, dict(items[len(items) // 2 :]))
    return line, refused | also_refused


def with_uncertainty(
    line: Line, pooled: float | None, steps: Mapping[Step, float], stations: list[StationEstimate]
) -> Line:
    document = line.to_dict()
    if pooled is not None:
        document["variation"] = round(pooled, 3)
    by_id = {station["id"]: station for station in document["stations"]}
    for estimate in stations:
        if estimate.repair and estimate.every.written:
            every, repair = (rounded(mean.value or 0) for mean in (estimate.every, estimate.repair))
            by_id[estimate.station]["breakdowns"] = {"every": every, "repair": repair}
    return _changed(line, document, {s: {"variation": round(v, 3)} for s, v in steps.items()})


def _changed(line: Line, document: dict[str, Any], changes: Changes) -> Line:
    for owner in (*document.get("products", ()), document):
        for task in owner.get("tasks", ()):
            task |= changes.get(Step(owner.get("id"), task["id"]), {})
    return with_details(Line.from_dict(document), details_of(line))
