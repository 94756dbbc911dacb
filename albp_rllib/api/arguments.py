"""Checks the types of public arguments, so that a wrong one fails early and by name."""

import inspect
import os
import reprlib
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from numbers import Integral, Real
from pathlib import PurePath
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, cast, get_args, get_origin

from albp_rllib.model.errors import InputError, file_faults, suggestion

Function = TypeVar("Function", bound=Callable[..., Any])

# A NumPy number, any path and any collection work as well as the type that an annotation names.
_ACCEPTED_TYPES: dict[Any, tuple[Any, str]] = {
    bool: (object, "True or False"),
    int: (Integral, "a whole number"),
    float: (Real, "a number"),
    str: (str, "text"),
    NoneType: (NoneType, ""),
    os.PathLike: (os.PathLike, "a path"),
    PurePath: (os.PathLike, "a path"),
    Mapping: (Mapping, "a dict"),
    Callable: (Callable, "a function"),
    tuple: (Iterable, "a pair"),
}
_READERS = {"Line": "read_line", "State": "read_state", "Schedule": "read_schedule"}
_READERS |= {"Balance": "read_balance"}
_VARIADIC = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


def checking_arguments(function: Function) -> Function:
    """Wrap a function to check its arguments against their annotations, but not their contents."""
    signature = inspect.signature(function)
    allowed = {
        name: [object] if parameter.kind in _VARIADIC else _allowed_types(parameter.annotation)
        for name, parameter in signature.parameters.items()
    }

    @wraps(function)
    def checked(*arguments: Any, **options: Any) -> Any:
        try:
            call = signature.bind(*arguments, **options)
        except TypeError:
            call = None
        if call is None:
            return function(*arguments, **options)  # Python's own error names the function.
        faults = []
        for name, value in call.arguments.items():
            if int in allowed[name] and isinstance(value, float) and value.is_integer():
                call.arguments[name] = int(value)
            elif not any(_fits(value, kind) for kind in allowed[name]):
                faults.append(_fault(name, value, allowed[name]))
        if faults:
            raise InputError(faults, function.__name__)
        with file_faults():
            return function(*call.args, **call.kwargs)

    return cast(Function, checked)


def _allowed_types(annotation: Any) -> list[Any]:
    """The classes and Literal values of an annotation. A quoted annotation allows anything."""
    origin = get_origin(annotation)
    if origin in (Union, UnionType):
        return [kind for member in get_args(annotation) for kind in _allowed_types(member)]
    if origin is Annotated:
        return _allowed_types(get_args(annotation)[0])
    if origin is Literal:
        return list(get_args(annotation))
    kind = origin or annotation
    is_class = isinstance(kind, type) and kind not in (Any, inspect.Parameter.empty)
    return [kind if is_class else object]


def _accepted(kind: type) -> tuple[Any, str]:
    if accepted := _ACCEPTED_TYPES.get(kind) or (
        issubclass(kind, PurePath) and _ACCEPTED_TYPES[PurePath]
    ):
        return accepted
    if issubclass(kind, Iterable) and not kind.__module__.startswith("albp_rllib"):
        return Iterable, "a list"
    return kind, f"a {kind.__name__}"


def _fits(value: object, kind: Any) -> bool:
    if not isinstance(kind, type):
        return isinstance(value, str) and value == kind
    return isinstance(value, _accepted(kind)[0])


def _fault(name: str, value: object, kinds: list[Any]) -> str:
    classes = [kind for kind in kinds if isinstance(kind, type)]
    is_ours = type(value).__module__.startswith("albp_rllib")
    shown = f"a {type(value).__name__}" if is_ours else reprlib.repr(value)
    if words := [kind for kind in kinds if kind not in classes]:
        return f"{name} is {shown}; {suggestion(str(value)[:100], words)}"
    document = next((kind.__name__ for kind in classes if kind.__name__ in _READERS), None)
    if document and isinstance(value, str | os.PathLike):
        path, reader = repr(os.fspath(value)), _READERS[document]
        return f"{name} is {path}, and not a {document}; give {reader}({path})"
    if document and isinstance(value, Mapping):
        return f"{name} is a dict, and not a {document}; give {document}.from_dict({name})"
    wanted = [f"a {document}"] if document and str not in classes else []
    wanted = wanted or list(filter(None, dict.fromkeys(_accepted(kind)[1] for kind in classes)))
    return f"{name} is {shown}; give {' or '.join(wanted)}"
