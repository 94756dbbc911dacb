"""Train, compare and serve scheduling policies for assembly lines.

Whatever the commands do can be imported from here. A name is loaded on its first use, so importing
the package loads neither Numba, Ray nor torch.
"""

import sys
from importlib import import_module
from inspect import isfunction
from typing import TYPE_CHECKING, Any

from albp_rllib.api.arguments import checking_arguments
from albp_rllib.api.showing import as_frame, as_html
from albp_rllib.model.schedules.result import Result
from albp_rllib.moved_modules import MovedModules

if TYPE_CHECKING:
    from albp_rllib.api.balancing import balance, balance_range
    from albp_rllib.api.builder import LineBuilder
    from albp_rllib.api.comparing import evaluate, log_comparison, simulate
    from albp_rllib.api.drawing import draw
    from albp_rllib.api.exporting import Export, export
    from albp_rllib.api.files import convert, write_mapping
    from albp_rllib.api.listing import RunList, list_runs, trace
    from albp_rllib.api.reviewing import ScheduleReview, review_schedule
    from albp_rllib.api.services import serve, serve_page
    from albp_rllib.api.streams import simulate_stream
    from albp_rllib.api.training import sweep, train, training_config
    from albp_rllib.evaluation.comparison import Comparison
    from albp_rllib.evaluation.methods import Method
    from albp_rllib.evaluation.paired import PairedComparison
    from albp_rllib.evaluation.simulation import Simulation
    from albp_rllib.evaluation.streams.results import StreamComparison
    from albp_rllib.experiments.running.result import RunResult
    from albp_rllib.formats.balances import BalanceReview, review_balance
    from albp_rllib.formats.documents import (
        read_balance,
        read_schedule,
        read_state,
        write_balance,
        write_line,
        write_schedule,
        write_state,
    )
    from albp_rllib.formats.lines import read_line
    from albp_rllib.formats.notices import InputWarning
    from albp_rllib.model.balancing.balance import Balance, BalanceRange, StationLoad
    from albp_rllib.model.checker import check
    from albp_rllib.model.errors import InputError
    from albp_rllib.model.lines.balance_rules import Restriction
    from albp_rllib.model.lines.line import Line
    from albp_rllib.model.lines.parts import (
        Breakdowns,
        Calendar,
        Objective,
        Order,
        Product,
        Resource,
        Station,
        Task,
    )
    from albp_rllib.model.schedules.schedule import (
        Change,
        LateTask,
        Purchase,
        Schedule,
        ScheduledOrder,
        ScheduledTask,
    )
    from albp_rllib.model.states.state import (
        Actual,
        Changeover,
        DoneTask,
        DownStation,
        PinnedTask,
        RunningTask,
        State,
    )
    from albp_rllib.planning.calibration.calibrating import calibrate
    from albp_rllib.planning.calibration.results import (
        Calibration,
        Estimate,
        LeftOut,
        StationEstimate,
        StepEstimate,
    )
    from albp_rllib.planning.comparing import WhatIfComparison, compare_what_if
    from albp_rllib.planning.lists.data import DispatchList, DispatchLists, DispatchRow
    from albp_rllib.planning.lists.making import dispatch_lists
    from albp_rllib.planning.lists.writing import write_dispatch_lists
    from albp_rllib.planning.promising import GivingWay, Promise, promise
    from albp_rllib.planning.risk.result import OrderRisk, Risk, StationRisk
    from albp_rllib.planning.risk.running import risk
    from albp_rllib.planning.states import state_at
    from albp_rllib.planning.wait_words import Wait
    from albp_rllib.planning.waits import Delay, delays_of
    from albp_rllib.planning.what_if import Impact, Scenario, what_if
    from albp_rllib.plots.gantt import write_gantt
    from albp_rllib.policies.bundle import Policy, load_policy
    from albp_rllib.solvers.solve import solve

_NAMES_BY_MODULE = {
    "api.balancing": "balance balance_range",
    "api.builder": "LineBuilder",
    "api.comparing": "evaluate log_comparison simulate",
    "api.drawing": "draw",
    "api.exporting": "Export export",
    "api.files": "convert write_mapping",
    "api.listing": "RunList list_runs trace",
    "api.reviewing": "ScheduleReview review_schedule",
    "api.services": "serve serve_page",
    "api.streams": "simulate_stream",
    "api.training": "sweep train training_config",
    "evaluation.comparison": "Comparison",
    "evaluation.methods": "Method",
    "evaluation.paired": "PairedComparison",
    "evaluation.simulation": "Simulation",
    "evaluation.streams.results": "StreamComparison",
    "experiments.running.result": "RunResult",
    "formats.balances": "BalanceReview review_balance",
    "formats.documents": "read_balance read_schedule read_state "
    "write_balance write_line write_schedule write_state",
    "formats.lines": "read_line",
    "formats.notices": "InputWarning",
    "model.balancing.balance": "Balance BalanceRange StationLoad",
    "model.lines.balance_rules": "Restriction",
    "model.checker": "check",
    "model.errors": "InputError",
    "model.lines.line": "Line",
    "model.lines.parts": "Breakdowns Calendar Objective Order Product Resource Station Task",
    "model.schedules.schedule": "Change LateTask Purchase Schedule ScheduledOrder ScheduledTask",
    "model.states.state": "Actual Changeover DoneTask DownStation PinnedTask RunningTask State",
    "planning.calibration.calibrating": "calibrate",
    "planning.calibration.results": "Calibration Estimate LeftOut StationEstimate StepEstimate",
    "planning.comparing": "WhatIfComparison compare_what_if",
    "planning.promising": "GivingWay Promise promise",
    "planning.wait_words": "Wait",
    "planning.lists.data": "DispatchList DispatchLists DispatchRow",
    "planning.lists.making": "dispatch_lists",
    "planning.lists.writing": "write_dispatch_lists",
    "planning.risk.result": "OrderRisk Risk StationRisk",
    "planning.risk.running": "risk",
    "planning.states": "state_at",
    "planning.waits": "Delay delays_of",
    "planning.what_if": "Impact Scenario what_if",
    "plots.gantt": "write_gantt",
    "policies.bundle": "Policy load_policy",
    "solvers.solve": "solve",
}
_HOMES = {name: home for home, names in _NAMES_BY_MODULE.items() for name in names.split()}

__all__ = [
    "Actual",
    "Balance",
    "BalanceRange",
    "BalanceReview",
    "Breakdowns",
    "Calendar",
    "Calibration",
    "Change",
    "Changeover",
    "Comparison",
    "Delay",
    "DispatchList",
    "DispatchLists",
    "DispatchRow",
    "DoneTask",
    "DownStation",
    "Estimate",
    "Export",
    "GivingWay",
    "Impact",
    "InputError",
    "InputWarning",
    "LateTask",
    "LeftOut",
    "Line",
    "LineBuilder",
    "Method",
    "Objective",
    "Order",
    "OrderRisk",
    "PairedComparison",
    "PinnedTask",
    "Policy",
    "Product",
    "Promise",
    "Purchase",
    "Resource",
    "Restriction",
    "Risk",
    "RunList",
    "RunResult",
    "RunningTask",
    "Scenario",
    "Schedule",
    "ScheduleReview",
    "ScheduledOrder",
    "ScheduledTask",
    "Simulation",
    "State",
    "Station",
    "StationEstimate",
    "StationLoad",
    "StationRisk",
    "StepEstimate",
    "StreamComparison",
    "Task",
    "Wait",
    "WhatIfComparison",
    "balance",
    "balance_range",
    "calibrate",
    "check",
    "compare_what_if",
    "convert",
    "delays_of",
    "dispatch_lists",
    "draw",
    "evaluate",
    "export",
    "list_runs",
    "load_policy",
    "log_comparison",
    "promise",
    "read_balance",
    "read_line",
    "read_schedule",
    "read_state",
    "review_balance",
    "review_schedule",
    "risk",
    "serve",
    "serve_page",
    "simulate",
    "simulate_stream",
    "solve",
    "state_at",
    "sweep",
    "trace",
    "train",
    "training_config",
    "what_if",
    "write_balance",
    "write_dispatch_lists",
    "write_gantt",
    "write_line",
    "write_mapping",
    "write_schedule",
    "write_state",
]

sys.meta_path.append(MovedModules())
Result._as_frame, Result._as_html = as_frame, as_html


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    found = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    if isfunction(found):
        found = checking_arguments(found)
        found.__module__ = __name__  # Pickle looks a function up there, as a process pool needs.
    return globals().setdefault(name, found)


def __dir__() -> list[str]:
    return sorted({*__all__, *(name for name in globals() if name.startswith("__"))})
