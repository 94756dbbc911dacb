"""Mapping files, which keep the choices for an export in YAML, for reuse with later exports."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import yaml

from albp_rllib.formats.atomic import write_text
from albp_rllib.formats.choices import Choices, named
from albp_rllib.formats.notices import faults_of
from albp_rllib.formats.option_roles import Role
from albp_rllib.formats.yaml_text import read_yaml
from albp_rllib.model.fields import Document
from albp_rllib.model.parsing import parse_document

Headers = dict[str, str | list[str]]
_NOTE = "# How albp reads these tables. Edit it freely; options on the command line win over it.\n"


class MappedTable(Document):
    name: str
    columns: Headers = {}


class MappingFile(Document):
    format: Literal["albp-mapping/1"] = "albp-mapping/1"
    start: str | None = None
    unit: str | None = None
    due_time: str | None = None
    sheet: str | None = None
    tables: dict[str, MappedTable | str] = {}
    columns: Headers = {}
    ignore: list[str] = []
    required: dict[str, list[str]] = {}
    """By sheet or file, the headers that were read without a choice. They must still be there."""


def with_mapping(choices: Choices, path: str | os.PathLike[str] | None) -> Choices:
    """Merge a mapping file into the choices, which win for the same role, column or table."""
    if path is None:
        return choices
    with faults_of(path):
        mapped = _choices_in(parse_document(MappingFile, read_yaml(Path(path), as_text=True)))

    def is_replaced(text: str, header: str) -> bool:
        role = Role.of(text)
        if named(header, choices.ignore) or named(f"{role.table}.{header}", choices.ignore):
            return True
        for chosen, chosen_header in ((Role.of(r), h) for r, h in choices.columns):
            # A lot may be the whole quantity, and one column then has both roles.
            is_taken = chosen.table in (None, role.table) and named(header, [chosen_header])
            if (is_taken and chosen.name != "lot") or chosen[:2] == role[:2]:
                return True
        return role.table in dropped

    def is_used(name: str) -> bool:
        return named(name, [title for _, title in (*choices.columns, *choices.tables)])

    dropped = {role for role, name in mapped.tables if named(name, choices.ignore)}
    kept = replace(
        mapped,
        tables=tuple(pair for pair in mapped.tables if pair[0] not in dropped),
        columns=tuple(pair for pair in mapped.columns if not is_replaced(*pair)),
        ignore=tuple(name for name in mapped.ignore if not is_used(name)),
        required=tuple(o for o in mapped.required if not any(named(n, choices.ignore) for n in o)),
    )
    return replace(kept | choices, mapping=os.fspath(path), balancing=choices.balancing)


def is_mapping_file(path: Path) -> bool:
    """Whether the file is a mapping, which may lie among the exports that it is for."""
    if path.suffix.lower() not in (".yaml", ".yml") or not path.is_file():
        return False
    with path.open("rb") as file:
        return b"albp-mapping/" in file.read(1000)


def _choices_in(file: MappingFile) -> Choices:
    tables = {r: MappedTable(name=t) if isinstance(t, str) else t for r, t in file.tables.items()}
    columns = {
        f"{role}.{c}": header for role, t in tables.items() for c, header in t.columns.items()
    }
    names = {role: table.name for role, table in tables.items()}
    clock = file.start, file.unit, file.due_time
    choices = Choices.of(file.sheet, columns | file.columns, file.ignore, names, *clock)
    required = ((name, header) for name, headers in file.required.items() for header in headers)
    return replace(choices, required=tuple(required))


def save_mapping(choices: Choices, path: str | os.PathLike[str]) -> None:
    tables: dict[str, Any] = {role: {"name": name, "columns": {}} for role, name in choices.tables}
    columns: dict[str, Any] = {}
    for text, header in choices.columns:
        role = Role.of(text)
        section = tables[role.table]["columns"] if role.table in tables else columns
        key = str(role._replace(table=None)) if role.table in tables else text
        earlier = section.get(key, [])
        section[key] = (
            [*([earlier] if isinstance(earlier, str) else earlier), header] if earlier else header
        )
    required: dict[str, list[str]] = {}
    for name, header in choices.required:
        required.setdefault(name, []).append(header)
    clock = {key: getattr(choices, key) for key in ("start", "unit", "due_time", "sheet")}
    parts = {
        "tables": tables,
        "columns": columns,
        "ignore": [*choices.ignore],
        "required": required,
    }
    document = MappingFile.model_validate(clock | parts).to_dict()
    write_text(Path(path), _NOTE + yaml.safe_dump(document, sort_keys=False, allow_unicode=True))
