"""Lots with their progress, and what their steps need of components."""

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field

from albp_rllib.model.fields import to_milli
from albp_rllib.model.lines.lots import Lot
from albp_rllib.model.states.actuals.progress import Floor, Step, output_of


@dataclass(eq=False)
class Demand:
    """What one task needs of one component, in thousandths."""

    task: str
    component: str
    step: Step
    per_unit: int
    amount: int
    missing: int


@dataclass(eq=False)
class Work:
    """A lot with the progress of its steps."""

    lot: Lot
    root: int
    """The position of the ordered lot or one-off task that it is, or is made for."""
    is_over: bool = False
    """Whether later work is reported, so that all of it is done."""
    steps: dict[str, Step] = field(default_factory=dict)
    served: list[tuple[Demand, int]] = field(default_factory=list)
    """The demands that its output serves, each with its amount."""

    def update(self, floor: Floor, caps: Mapping[str, int]) -> "Work":
        self.steps = floor.progress(self.lot, self.is_over, caps)
        return self

    @property
    def output(self) -> int:
        return output_of(self.lot, self.steps)

    @property
    def is_finished(self) -> bool:
        return all(step.status in ("done", "void") for step in self.steps.values())

    @property
    def has_begun(self) -> bool:
        return any(step.has_materials for step in self.steps.values())

    def demands(self, components: Container[str]) -> Iterator[Demand]:
        for task in self.lot.product.tasks:
            step = self.steps[name := self.lot.prefix + task.id]
            for component in (need for need in task.needs if need in components):
                per_unit = to_milli(task.needs[component])
                if (amount := per_unit * step.units) and step.status != "void":
                    yield Demand(name, component, step, per_unit, amount, amount)
