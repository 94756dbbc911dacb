"""A length of time on the command line."""

from albp_rllib.model.dates import Unit, number_or_text
from albp_rllib.model.errors import InputError


def length_given(text: str | None, unit: Unit | None, option: str) -> float | None:
    """A number in the line's unit or, where it has one, a time such as 4h or 2d."""
    if text is None:
        return None
    if not isinstance(number := number_or_text(text), str):
        return int(number) if number.is_integer() else number
    if unit is None:
        fix = "give one, or give the line a 'unit' to write times such as 4h"
        raise InputError(f"{option}: {text!r} is not a number; {fix}")
    from albp_rllib.formats.tables.cells.quantities import Quantities
    from albp_rllib.formats.tables.headers.vocabulary import Column

    try:
        length = Quantities([], unit).time(text.strip(), Column(0, "", "lag", None, None))
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None
    if length is None:
        raise InputError(f"{option}: {text!r} is not a time; write one such as 0, 4h or 2d")
    return length
