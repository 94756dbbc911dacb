"""The `albp-line` document."""

from typing import Any, Self

from pydantic import ValidationInfo, model_validator

from albp_rllib.model.errors import InputError
from albp_rllib.model.limits import document_size_faults
from albp_rllib.model.lines.details import details_of, with_details
from albp_rllib.model.lines.faults.line import line_faults
from albp_rllib.model.lines.fields import LineFields
from albp_rllib.model.lines.parts import (
    Calendar,
    Objective,
    Order,
    Product,
    Resource,
    Station,
    Task,
)
from albp_rllib.model.parsing import STRUCTURE_ONLY, parse_document

__all__ = ["Calendar", "Line", "Objective", "Order", "Product", "Resource", "Station", "Task"]


class Line(LineFields):
    """A plant with its work: stations, resources, products, orders and one-off tasks.

    `read_line`, `LineBuilder` and `Line.from_dict` make one. It cannot be changed afterwards.
    """

    # Pydantic would compare and pickle a private attribute, and leaves a slot alone.
    __slots__ = ("_details",)

    def __copy__(self) -> Self:
        return with_details(super().__copy__(), details_of(self))

    def __deepcopy__(self, memo: dict[int, Any] | None = None) -> Self:
        return with_details(super().__deepcopy__(memo), details_of(self))

    @model_validator(mode="after")
    def _hold_together(self, info: ValidationInfo) -> Self:
        if info.context is not STRUCTURE_ONLY and (faults := line_faults(self)):
            raise InputError(faults)
        return self

    @classmethod
    def from_dict(cls, data: Any, source: object = None) -> "Line":
        """Validate plain data, such as that of a JSON file, and make a line of it.

        Args:
            data: A mapping with the keys of the document.
            source: Where the data came from, for error messages.

        Returns:
            The validated line.

        Raises:
            InputError: The data has faults. The error lists every one, with its fix.
        """
        if isinstance(data, dict) and (faults := document_size_faults(data)):
            raise InputError(faults, source)
        return parse_document(cls, data, source, line_faults)

    def without_deadlines(self) -> "Line":
        """A copy without hard deadlines and without a horizon. Due dates stay."""

        def freed(items: list[Any]) -> list[Any]:
            return [item.model_copy(update={"deadline": None}) for item in items]

        products = [p.model_copy(update={"tasks": freed(p.tasks)}) for p in self.products]
        parts = {"tasks": freed(self.tasks), "orders": freed(self.orders), "products": products}
        return self.model_copy(update=parts | {"horizon": None})
