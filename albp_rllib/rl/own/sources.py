"""Finding the user's code on the driver, and importing that copy of it wherever a trial runs.

A run keeps the source, so a worker needs no file and a resumed run is not changed by an edit.
"""

import ast
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType
from typing import Any

from albp_rllib.model.errors import InputError

Sources = Mapping[str, bytes]
"""Python files by their paths under the folder that they are imported from."""

COPY_PREFIX = "albp-code-"
_FOLDERS: list[TemporaryDirectory] = []


def sources_of(key: str, path: str) -> dict[str, bytes]:
    """The source of the module of MODULE.NAME and of its local imports; empty if installed."""
    module, _, name = path.rpartition(".")
    if not module or not all(part.isidentifier() for part in path.split(".")) or name == "py":
        raise InputError(f"{key}={path} is not MODULE.NAME; for Mine in ./own.py, write own.Mine")
    if module == "__main__":
        raise InputError(f"{key}={path}: a worker cannot import __main__; move {name} to a module")
    copies = {folder.name for folder in _FOLDERS}
    roots = (Path(entry).resolve() for entry in ("", *sys.path) if entry not in copies)
    root = next((root for root in roots if _file_of(root, module)), None)
    if root is None or _is_installed(root, module):
        return {}
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        parts = waiting.pop().split(".")
        for depth in range(1, len(parts) + 1):
            file = _file_of(root, ".".join(parts[:depth]))
            if file and file not in sources and not _is_installed(root, parts[0]):
                sources[file] = (root / file).read_bytes()
                waiting += _imports(file, sources[file])
    return sources


def load(path: str, sources: Sources) -> Any:
    """The class or function MODULE.NAME."""
    module, _, name = path.rpartition(".")
    return getattr(module_of(module, sources), name)


def module_of(name: str, sources: Sources) -> ModuleType:
    return _imported(name, tuple(sorted(sources.items()))) if sources else import_module(name)


@cache
def _imported(name: str, files: tuple[tuple[str, bytes], ...]) -> ModuleType:
    """Import the module from a temporary copy of the files.

    Any other version of these modules that the process holds is put back afterwards.
    """
    _FOLDERS.append(folder := TemporaryDirectory(prefix=COPY_PREFIX))
    for file, source in files:
        Path(folder.name, file).parent.mkdir(parents=True, exist_ok=True)
        Path(folder.name, file).write_bytes(source)
    tops = {Path(file).parts[0].removesuffix(".py") for file, _ in files}

    def take_out() -> dict[str, ModuleType]:
        return {n: sys.modules.pop(n) for n in [*sys.modules] if n.partition(".")[0] in tops}

    others = take_out()
    sys.path.insert(0, folder.name)
    try:
        return import_module(name)
    finally:
        # The folder stays at the end of the path, for an import inside a function.
        sys.path.remove(folder.name)
        sys.path.append(folder.name)
        take_out()
        sys.modules.update(others)


def _file_of(root: Path, module: str) -> str | None:
    stem = module.replace(".", "/")
    return next((f for f in (f"{stem}/__init__.py", f"{stem}.py") if (root / f).is_file()), None)


def _is_installed(root: Path, module: str) -> bool:
    places = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")]
    is_ours = module.partition(".")[0] == "albp_rllib"
    return is_ours or any(root.is_relative_to(Path(place).resolve()) for place in places)


def _imports(file: str, source: bytes) -> Iterator[str]:
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):  # importing the file reports it
        return
    package = file.split("/")[:-1]
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            base += filter(None, [node.module])
            yield from (".".join([*base, alias.name]) for alias in node.names)
