"""Writes the mapping of a file, and makes sure that it reads the file as before."""

import os
from contextlib import suppress
from pathlib import Path

from albp_rllib.formats.choices import Choices
from albp_rllib.formats.lines import GivenLine, line_path, read_as_given
from albp_rllib.formats.mappings import save_mapping
from albp_rllib.formats.notices import quietly
from albp_rllib.formats.opened import opened_once
from albp_rllib.formats.outputs import require_outputs
from albp_rllib.model.errors import InputError


def read_and_map(source: str | os.PathLike[str], choices: Choices, target: str | Path) -> GivenLine:
    from albp_rllib.formats.tables.understood import understood_choices

    if Path(target).suffix.lower() not in (".yaml", ".yml"):
        raise InputError("a mapping is a YAML file; end its name in .yaml", target)
    require_outputs([target], choices.files, line_path(source))
    with opened_once() as opened:
        given = read_as_given(source, choices)
        if given.understanding is None or (path := line_path(source)) is None:
            raise InputError("only tables have a mapping; this line needs none", source)
        container = opened[path, choices.files]
        pinned, loose = (
            understood_choices(container, choices, is_pinned) for is_pinned in (True, False)
        )
        is_same = False
        with suppress(InputError), quietly():
            again = read_as_given(source, pinned, is_announced=False)
            is_same = again.line == given.line or choices.start == "now"
    save_mapping(pinned if is_same else loose, target)
    return given
