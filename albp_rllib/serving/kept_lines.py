"""`--keep-lines`: the lines that a server is sent, as a folder that `lines=` can train on."""

import logging
import os
import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache
from pathlib import Path

from albp_rllib.formats.atomic import real_path, require_writable
from albp_rllib.formats.documents import write_line
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.digests import DIGITS, line_digest
from albp_rllib.model.lines.line import Line

MOST_KEPT = 500
_FILE_NAME = re.compile(rf"\d{{4}}-\d\d-\d\dT\d{{6}}\.\d{{3}}-[0-9a-f]{{{DIGITS}}}\.json")


@dataclass(frozen=True)
class KeptLines:
    """A folder of the latest lines.

    Workers and servers may share it. They need no lock, as each removes the same files.
    """

    folder: Path
    most: int = MOST_KEPT

    @classmethod
    def at(cls, folder: str | Path, most: int) -> "KeptLines":
        if most < 1:
            raise InputError(f"--keep-most is {most}; use 1 or more")
        require_writable(Path(folder, "line.json"))
        real_path(folder).mkdir(parents=True, exist_ok=True)
        return cls(real_path(folder), most)

    def keep(self, line: Line) -> str:
        """Save a line, and return "new", "duplicate" or "failed". A full disk fails no request."""
        ending, now = f"-{line_digest(line)}.json", datetime.now(UTC)
        try:
            names = self._names()
            if any(name.endswith(ending) for name in names):
                return "duplicate"
            # Within one millisecond, the digests would decide which line is the older.
            while any(name.startswith(_stamp(now)) for name in names):
                now += timedelta(milliseconds=1)
            write_line(line, self.folder / (_stamp(now) + ending))
            self._prune(ending)
        except (InputError, OSError):
            _warn_once(self.folder)
            return "failed"
        return "new"

    def _prune(self, ending: str) -> None:
        """Remove the oldest lines, and the second copy of one that two workers wrote at once."""
        names = self._names()
        copies = [name for name in names if name.endswith(ending)][1:]
        oldest = [name for name in names if name not in copies][: -self.most]
        for name in (*copies, *oldest):
            (self.folder / name).unlink(missing_ok=True)

    def _names(self) -> list[str]:
        """The kept lines' file names, oldest first. The user's other files are left alone."""
        names = os.listdir(self.folder) if self.folder.exists() else []
        return sorted(filter(_FILE_NAME.fullmatch, names))


def _stamp(now: datetime) -> str:
    return f"{now:%Y-%m-%dT%H%M%S}.{now.microsecond // 1000:03}"


@cache
def _warn_once(folder: Path) -> None:
    logging.getLogger(__name__).warning(
        f"warning: a line could not be kept in {folder}; check that it can be written and has room"
    )
