"""Keeps the import paths of earlier releases working after their modules have moved."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_PACKAGE = "albp_rllib."
MOVED = {
    "evaluation.planners": "solvers.replanning.planners",
    "experiments.inputs": "experiments.config.inputs",
    "experiments.submission": "experiments.cluster.submission",
    "model.balance": "model.balancing.balance",
    "model.balance_checker": "model.balancing.checker",
    "model.balance_figures": "model.balancing.figures",
    "model.balance_models": "model.balancing.models",
    "model.balance_question": "model.balancing.question",
    "model.balance_rules": "model.lines.balance_rules",
    "model.balance_timing": "model.balancing.timing",
    "model.expansion": "model.lines.expansion",
    "model.hours": "model.lines.hours",
    "model.line": "model.lines.line",
    "model.line_faults": "model.lines.faults.line",
    "model.line_fields": "model.lines.fields",
    "model.paced": "model.balancing.paced",
    "model.parts": "model.lines.parts",
    "model.plant_faults": "model.lines.faults.plant",
    "model.result": "model.schedules.result",
    "model.schedule": "model.schedules.schedule",
    "model.situation": "model.states.situation",
    "model.state": "model.states.state",
    "model.state_faults": "model.states.faults",
    "model.state_fields": "model.states.fields",
    "model.timing.jit": "model.kernels.jit",
    "model.timing.records": "model.kernels.records",
    "model.week": "model.lines.week",
    "plots.balance": "plots.balances.balance",
    "plots.balance_range": "plots.balances.balance_range",
    "plots.bar_labels": "plots.schedules.bar_labels",
    "plots.closed_time": "plots.schedules.closed_time",
    "plots.colours": "plots.schedules.colours",
    "plots.critical_path": "plots.schedules.critical_path",
    "plots.disruption": "plots.studies.disruption",
    "plots.due_dates": "plots.schedules.due_dates",
    "plots.frames": "plots.schedules.frames",
    "plots.gantt_bars": "plots.schedules.gantt_bars",
    "plots.gantt_charts": "plots.schedules.gantt_charts",
    "plots.gantt_frame": "plots.schedules.gantt_frame",
    "plots.gap_against_time": "plots.studies.gap_against_time",
    "plots.graph": "plots.graphs.graph",
    "plots.graph_layout": "plots.graphs.layout",
    "plots.learning_curves": "plots.studies.learning_curves",
    "plots.line_layout": "plots.balances.line_layout",
    "plots.loads": "plots.schedules.loads",
    "plots.open_time": "model.lines.open_time",
    "plots.picture": "plots.schedules.picture",
    "plots.resources": "plots.schedules.resources",
    "plots.routings": "plots.graphs.routings",
    "plots.study": "plots.studies.paper",
    "plots.time_axis": "plots.schedules.time_axis",
    "plots.timeline": "model.timeline",
    "plots.utilisation": "plots.schedules.utilisation",
    "plots.wording": "model.wording",
    "plots.yamazumi": "plots.balances.yamazumi",
    "solvers.balancing.files": "api.balancing",
    "solvers.exact_model": "solvers.exact.model",
}
"""From each released path to today's, both within the package."""


class MovedModules(MetaPathFinder, Loader):
    """Importing an old path gives the very module of the new one, so its classes are the same."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        has_moved = name.startswith(_PACKAGE) and name.removeprefix(_PACKAGE) in MOVED
        return ModuleSpec(name, self) if has_moved else None

    def exec_module(self, module: ModuleType) -> None:
        new_path = MOVED[module.__name__.removeprefix(_PACKAGE)]
        sys.modules[module.__name__] = import_module(_PACKAGE + new_path)
