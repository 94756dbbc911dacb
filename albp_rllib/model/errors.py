"""The error for input that a user can correct."""

import errno
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

_FILE_FIXES: dict[int | None, str] = {
    errno.ENAMETOOLONG: "use a shorter name",
    errno.ELOOP: "a link leads back to itself, so mend or remove it",
    errno.ENOTDIR: "check the path",
    **dict.fromkeys((errno.ENOSPC, errno.EDQUOT, errno.EFBIG), "make room, and run it again"),
    **dict.fromkeys((errno.EACCES, errno.EROFS), "choose a place that you may use"),
}


class InputError(ValueError):
    """Faults in the input that a user can correct. Each names the item, the value and the fix.

    Args:
        faults: One sentence, or one for each fault.
        source: The file or argument that has the faults.
    """

    def __init__(self, faults: str | Iterable[str], source: object = None) -> None:
        self.faults = [faults] if isinstance(faults, str) else list(faults)
        """One sentence for each fault."""
        self.source = None if source is None else str(source)
        """The file or argument that has the faults, if known."""
        super().__init__(self.faults, self.source)

    def __str__(self) -> str:
        prefix = f"{self.source}: " if self.source else ""
        if len(self.faults) == 1:
            return prefix + self.faults[0]
        return "\n  - ".join([f"{prefix}{len(self.faults)} faults", *self.faults])


@contextmanager
def file_faults() -> Iterator[None]:
    """Turn the file system errors that a user can fix into `InputError`."""
    try:
        yield
    except OSError as error:
        if error.errno not in _FILE_FIXES:
            raise
        name = None if error.filename is None else str(error.filename)[:300]
        raise InputError(f"{error.strerror}; {_FILE_FIXES[error.errno]}", name) from error


def suggestion(word: str, choices: Iterable[str], otherwise: str | None = None) -> str:
    """The fix for an unknown word: the nearest choice, else `otherwise` or the first choices."""
    known = list(choices)
    # Comparing is quadratic in a file full of unknown ids, so only likely choices are tried.
    likely = known if len(known) <= 200 else [c for c in known if c[:2] == word[:2]][:200]
    if nearest := get_close_matches(word[:100], likely, n=1):
        return f"did you mean {nearest[0]!r}?"
    return otherwise or f"use one of {listing(known)}"


def listing(names: Iterable[str], most: int = 12) -> str:
    quoted = [repr(name) for name in names]
    suffix = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + suffix


def repeated_ids(kind: str, ids: Iterable[str]) -> Iterator[str]:
    for name, count in Counter(ids).items():
        if count > 1:
            yield f"{kind} {name!r} is listed {count} times; list each id once"


def unknown_ids(
    place: str, kind: str, names: Iterable[str], known: Collection[str]
) -> Iterator[str]:
    for name in names:
        if name not in known:
            fix = suggestion(name, known, f"add it to the line's {kind}s, or remove it here")
            yield f"{place}: unknown {kind} {name!r}; {fix}"
