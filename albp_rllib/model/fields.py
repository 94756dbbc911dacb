"""Field types shared by the documents."""

import math
import numbers
import reprlib
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    WithJsonSchema,
    model_validator,
)

from albp_rllib.model.limits import MAX_INSTANT, MAX_NUMBER

MILLI = 1000
LONGEST_ID = 200
_MOST_IN_A_REPR = 20


def to_milli(value: float) -> int:
    """The exact number of thousandths in a validated number."""
    return round(value * MILLI)


def from_milli(thousandths: int) -> float:
    whole, rest = divmod(int(thousandths), MILLI)
    return int(thousandths) / MILLI if rest else whole


def quotient(dividend: int, divisor: int) -> float:
    """The quotient, as an int where it is whole."""
    whole, rest = divmod(dividend, divisor)
    return dividend / divisor if rest else whole


def exact_number(value: Any, largest: float = MAX_NUMBER) -> float:
    """A non-negative number with at most three decimals, as an int where it is whole."""
    if type(value) is int and 0 <= value <= largest:
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value != value:
        raise ValueError(f"{reprlib.repr(value)} is not a number; write one such as 4 or 2.5")
    if value < 0:
        raise ValueError(f"{value} is negative; use 0 or more")
    if not value <= largest:
        raise ValueError(f"{reprlib.repr(value)} is above {largest:,}; use a larger unit")
    thousandths = float(value) * MILLI
    if abs(thousandths - round(thousandths)) > max(1e-6, thousandths * 1e-15):
        raise ValueError(f"{value} has more than three decimals; round it or use a smaller unit")
    return from_milli(round(thousandths))


def _instant(value: Any) -> float:
    return exact_number(value, largest=MAX_INSTANT)


def _signed_instant(value: Any) -> float:
    is_negative = isinstance(value, numbers.Real) and value < 0
    return -_instant(-value) if is_negative else _instant(value)


def _cost(value: Any) -> float:
    """Validate a cost, which may have nine decimals because weights multiply times."""
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < math.inf:
        return _instant(value)
    return int(value) if value == int(value) else value


def _encodable(text: str) -> str:
    if any("\ud800" <= character <= "\udfff" for character in text):
        raise ValueError(f"{text!a} is not valid Unicode; save the file as UTF-8")
    return text


NUMBER_SCHEMA = {"type": "number", "minimum": 0, "maximum": MAX_NUMBER}
AS_IS = PlainSerializer(lambda value: value, return_type=Any)
"""A serializer that keeps whole numbers whole, where pydantic would write 4.0."""
Number = Annotated[
    float, PlainValidator(lambda value: exact_number(value)), AS_IS, WithJsonSchema(NUMBER_SCHEMA)
]
Instant = Annotated[
    float, PlainValidator(_instant), AS_IS, WithJsonSchema({"type": "number", "minimum": 0})
]
SignedInstant = Annotated[
    float, PlainValidator(_signed_instant), AS_IS, WithJsonSchema({"type": "number"})
]
Cost = Annotated[
    float, PlainValidator(_cost), AS_IS, WithJsonSchema({"type": "number", "minimum": 0})
]
Count = Annotated[int, Field(ge=1), BeforeValidator(lambda value: exact_number(value))]
Id = Annotated[str, Field(min_length=1, max_length=LONGEST_ID)]
Text = Annotated[str, AfterValidator(_encodable)]


class _Omitted(int):
    def __repr__(self) -> str:
        return f"... and {int(self):,} more"


class Document(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, coerce_numbers_to_str=True, defer_build=True
    )

    def to_dict(self) -> dict[str, Any]:
        """The document as plain data in its published format, without the defaults."""
        data = self.model_dump(mode="json", exclude_defaults=True)
        version = getattr(self, "format", None)
        return {"format": version, **data} if version else data


class Versioned(Document):
    """A document whose `format` is the oldest version that can hold it."""

    def __repr_args__(self) -> Iterator[tuple[str | None, Any]]:
        # Thousands of tasks would flood a terminal, and a notebook stores the repr beside a chart.
        for key, value in super().__repr_args__():
            if isinstance(value, list) and len(value) > _MOST_IN_A_REPR:
                value = [*value[:_MOST_IN_A_REPR], _Omitted(len(value) - _MOST_IN_A_REPR)]
            yield key, value

    def _format_needed(self) -> str:
        raise NotImplementedError

    def _derive(self) -> None:
        """Set what follows from the other keys, in a new document or a changed copy."""
        self.__dict__["format"] = self._format_needed()

    @model_validator(mode="after")
    def _with_derived_keys(self) -> Self:
        self._derive()
        return self

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        copy = super().model_copy(update=update, deep=deep)
        copy._derive()
        return copy
