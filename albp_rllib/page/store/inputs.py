"""What a plan is made from."""

import json
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from albp_rllib.formats.documents import named_document
from albp_rllib.model.lines.details import Details, details_of, with_details
from albp_rllib.model.lines.line import Line, Order, Task
from albp_rllib.model.states.state import State


@dataclass(frozen=True)
class Inputs:
    line: Line
    state: State | None = None
    arguments: list[str] | None = None
    """The arguments that name the line on the command line. None if it differs from the files."""
    left_out: list[str] = field(default_factory=list)
    """What the reader left out or assumed."""

    def changed(self, line: Line, state: State | None) -> Self:
        arguments = self.arguments if line == self.line else None
        return replace(self, line=line, state=state, arguments=arguments)

    @property
    def has_deadlines(self) -> bool:
        steps = (task for product in self.line.products for task in product.tasks)
        dated: list[Order | Task] = [*self.line.orders, *self.line.tasks, *steps]
        return self.line.horizon is not None or any(item.deadline is not None for item in dated)

    @cached_property
    def body(self) -> bytes:
        details = details_of(self.line) or Details({}, {})
        document = {
            "line": named_document(self.line),
            "state": self.state and self.state.to_dict(),
            "arguments": self.arguments,
            "left_out": self.left_out,
            "order_columns": details.orders,
            "step_columns": [(*key, cells) for key, cells in details.steps.items()],
        }
        return json.dumps(document).encode()

    @classmethod
    def from_body(cls, body: bytes) -> Self:
        document = json.loads(body)
        line = Line.from_dict(document["line"], "the stored line")
        steps = {(product, step): cells for product, step, cells in document["step_columns"]}
        if steps or document["order_columns"]:
            with_details(line, Details(document["order_columns"], steps))
        state = document["state"] and State.from_dict(document["state"], "the stored state")
        inputs = cls(line, state, document["arguments"], document["left_out"])
        # Writing it again might give other bytes, and so another digest.
        inputs.__dict__["body"] = body
        return inputs
