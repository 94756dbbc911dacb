"""The files of `lines=` and `validation=`, and the window that selects among the former."""

import os
from pathlib import Path

from albp_rllib.experiments.config.schema import Window
from albp_rllib.formats.readers import READERS, is_line_file
from albp_rllib.model.errors import InputError


def line_files(key: str, folder: str | Path, but: str | None = None) -> list[Path]:
    """List a folder's lines by name. A subfolder of tables is one line; other files are skipped."""
    try:
        entries = sorted(Path(os.path.expanduser(folder)).iterdir())
    except OSError as error:
        fix = "give a folder with a file for each line" + ", or one file as line=" * (
            key == "lines"
        )
        raise InputError(f"{key}: {folder} cannot be listed ({error.strerror}); {fix}") from None

    def is_a_line(path: Path) -> bool:
        if not path.is_dir():
            return is_line_file(path)
        return any(path.glob("*.[ct]sv")) and path.resolve() != Path(but or folder).resolve()

    # Excel keeps a lock file beside a workbook that is open.
    if paths := [p for p in entries if not p.name.startswith((".", "~$")) and is_a_line(p)]:
        return paths
    raise InputError(f"{key}: {folder} holds no line; put in files of {', '.join(READERS)}")


def in_window(paths: list[Path], window: Window) -> list[Path]:
    """The books in the window. They are named by date, so the last by name are the newest."""
    reserved = window.reserved or 0
    if reserved >= len(paths):
        raise InputError(
            f"window.reserved: {reserved} leaves none of the {len(paths)} books in "
            f"{paths[0].parent}; reserve fewer, or add books"
        )
    paths = paths[: len(paths) - reserved]
    return paths[-(window.newest or len(paths)) :]
