"""What schedules and balances share: they remember their line, and can be shown."""

from collections.abc import Callable, Iterable, Mapping
from copy import copy
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self, TypeVar

from albp_rllib.model.errors import InputError, listing
from albp_rllib.model.fields import Document
from albp_rllib.model.lines.balance_rules import Restriction
from albp_rllib.model.lines.expansion import ExpandedLine
from albp_rllib.model.lines.line import Line
from albp_rllib.model.states.actuals.settling import settle
from albp_rllib.model.states.state import State

if TYPE_CHECKING:
    import pandas as pd


class Origin(NamedTuple):
    """The input that a result was made for."""

    line: Line
    state: State | None = None
    restrictions: Mapping[str, Restriction] = {}


class Result(Document):
    # The origin is no part of the document. Pydantic would compare and pickle a private attribute,
    # and leaves a slot alone.
    __slots__ = ("_origin",)

    # Tables and charts belong to higher layers, so the package's root hands these two in.
    _as_frame: ClassVar[Callable[[Any, str], "pd.DataFrame"]]
    _as_html: ClassVar[Callable[[Any], str]]

    def __copy__(self) -> Self:
        return remember(super().__copy__(), origin_of(self))

    def __deepcopy__(self, memo: dict[int, Any] | None = None) -> Self:
        return remember(super().__deepcopy__(memo), origin_of(self))

    def _repr_html_(self) -> str:
        return type(self)._as_html(self)

    def _with_origin(self, origin: Origin) -> Self:
        if not isinstance(origin.line, Line) or not isinstance(origin.state, State | None):
            raise InputError("with_line takes documents, not files; call read_line or read_state")
        return remember(copy(self), origin)


AnyResult = TypeVar("AnyResult", bound=Result)


def origin_of(result: Result) -> Origin | None:
    try:
        return object.__getattribute__(result, "_origin")
    except AttributeError:
        return None


def planned_line(result: Result, line: Line) -> ExpandedLine:
    """The line with the lots that the result's state leaves it, which may be other components."""
    origin = origin_of(result)
    return settle(line, origin.state if origin else None).line


def remember(result: AnyResult, origin: Origin | None) -> AnyResult:
    """Attach the origin in place. Use it only on a result that has just been made."""
    object.__setattr__(result, "_origin", origin)
    return result


def known_origin(result: Result, purpose: str) -> Origin:
    """The result's origin. Raise if it was read or unpickled without its line."""
    if origin := origin_of(result):
        return origin
    kind = type(result).__name__
    raise InputError(
        f"this {kind} does not know its line, which is needed {purpose}; "
        "call its with_line(line) first"
    )


def require_known(kind: str, names: Iterable[str], parts: Iterable[Any]) -> None:
    """Raise if a result names a task or a station that the line does not have."""
    known = {part.id for part in parts}
    if unknown := [name for name in dict.fromkeys(names) if name not in known]:
        raise InputError(
            f"the line has no {kind} {listing(unknown, 3)}; give the line that this was made for"
        )
