"""The options by which commands read a line's tables."""

import inspect
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, NamedTuple

import albp_rllib
from albp_rllib.cli import options
from albp_rllib.model.lines.line import Line


class Reading(NamedTuple):
    """The keyword arguments of `read_line`."""

    stations: options.StationsOption = None
    sheet: options.SheetOption = None
    column: options.ColumnOption = None
    ignore: options.IgnoreOption = None
    table: options.TableOption = None
    start: options.StartOption = None
    unit: options.UnitOption = None
    due_time: options.DueTimeOption = None
    mapping: options.MappingOption = None

    def line(self, source: str | list[str], keep_products: Sequence[str] = ()) -> Line:
        return albp_rllib.read_line(source, keep_products=keep_products, **self._asdict())


DEFAULT_READING = Reading()


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of `Reading` in place of the command's parameter `reading`."""

    @wraps(command)
    def spelled_out(**arguments: Any) -> None:
        reading = Reading(*map(arguments.pop, Reading._fields))
        command(reading=reading, **arguments)

    fields, parameters = inspect.signature(Reading).parameters.values(), list[inspect.Parameter]()
    for parameter in inspect.signature(command).parameters.values():
        parameters += fields if parameter.name == "reading" else [parameter]
    spelled_out.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    spelled_out.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return spelled_out
