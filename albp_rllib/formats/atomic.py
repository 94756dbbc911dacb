"""Writing a file or folder so that it appears whole or not at all."""

import ctypes
import errno
import os
import shutil
import stat
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile

from albp_rllib.model.errors import InputError

Name = str | os.PathLike[str]

_ANY_WRITER = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
_HERE, _EXCHANGE = -100, 2  # AT_FDCWD and RENAME_EXCHANGE


def real_path(path: Name) -> Path:
    """With ~ and links resolved. A shell leaves the ~ of --out=~/plan.csv as it is."""
    return Path(os.path.realpath(os.path.expanduser(path)))


def require_writable(target: Name) -> None:
    """Raise unless `atomic_path` could write there now. Nothing is created."""
    with _write_faults(target):
        path = real_path(target)
        _status_to_keep(path)
        if not _is_stream(target):
            TemporaryFile(dir=next(folder for folder in path.parents if folder.exists())).close()


@contextmanager
def atomic_path(target: str | Path) -> Iterator[Path]:
    """A path beside `target` to write a file or folder to; it replaces `target` on success.

    What replaces an older file or folder has its mode and, where that is allowed, its owner.
    """
    path = real_path(target)
    draft = path.with_name(f".{uuid.uuid4().hex[:12]}{path.suffix[:20]}")
    try:
        with _write_faults(target):
            older = _status_to_keep(path)
            path.parent.mkdir(parents=True, exist_ok=True)
            if older and stat.S_ISREG(older.st_mode):
                draft.touch(0o600)
            yield draft
            if older:
                _take_over(draft, older)
            if not draft.is_dir():
                os.replace(draft, path)
            elif not _exchanged(draft, path):
                _replace_folder(draft, path)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        with suppress(OSError):
            draft.unlink()


def write_bytes(target: str | Path, content: bytes) -> None:
    if _is_stream(target):
        with _write_faults(target):
            Path(target).write_bytes(content)
        return
    with atomic_path(target) as draft:
        draft.write_bytes(content)


def write_text(target: str | Path, text: str) -> None:
    write_bytes(target, text.encode())


@contextmanager
def _write_faults(target: Name) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        fix = f"{'make room, or ' * is_full}choose another path"
        raise InputError(f"cannot be written ({error.strerror or error}); {fix}", target) from error


def _is_stream(target: Name) -> bool:
    """Such as /dev/stdout, which cannot be replaced."""
    with suppress(OSError):
        return Path(target).is_char_device() or Path(target).is_fifo()
    return False


def _status_to_keep(path: Path) -> os.stat_result | None:
    """Renaming would replace even what is write-protected, so that is refused here."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    if not status.st_mode & _ANY_WRITER or (not os.access(path, os.W_OK) and path.exists()):
        raise PermissionError(errno.EACCES, "it is write-protected")
    return status


def _take_over(draft: Path, older: os.stat_result) -> None:
    for owner in (older.st_uid, -1) if hasattr(os, "chown") else ():
        with suppress(OSError):
            os.chown(draft, owner, older.st_gid)
            break
    with suppress(OSError):  # as on a memory stick
        draft.chmod(stat.S_IMODE(older.st_mode))


def _exchanged(draft: Path, path: Path) -> bool:
    """Linux swaps two folders in one step, so that there is never a moment without one."""
    swap = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    return swap is not None and not swap(_HERE, bytes(draft), _HERE, bytes(path), _EXCHANGE)


def _replace_folder(draft: Path, path: Path) -> None:
    """Another process may be doing the same, and the last one wins."""
    aside = draft.with_name(f"{draft.name}.replaced")
    try:
        while True:
            try:
                draft.rename(path)
                return
            except OSError as error:
                if error.errno not in (errno.ENOTEMPTY, errno.EEXIST):
                    raise
            shutil.rmtree(aside, ignore_errors=True)
            with suppress(FileNotFoundError):
                path.rename(aside)
    finally:
        if aside.exists() and draft.exists() and not path.exists():
            aside.rename(path)
        shutil.rmtree(aside, ignore_errors=True)
