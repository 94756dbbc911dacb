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
_AT_FDCWD, _RENAME_EXCHANGE = -100, 2


def real_path(path: Name) -> Path:
    """The path with ~ and links resolved. A shell leaves the ~ of --out=~/plan.csv as it is."""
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
                _copy_owner_and_mode(draft, older)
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
    """Whether the target is a device or a pipe, such as /dev/stdout, which cannot be replaced."""
    with suppress(OSError):
        return Path(target).is_char_device() or Path(target).is_fifo()
    return False


def _status_to_keep(path: Path) -> os.stat_result | None:
    """The status of the file to be replaced, if there is one.

    Raises if it is write-protected, since renaming would replace it all the same.
    """
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    if not status.st_mode & _ANY_WRITER or (not os.access(path, os.W_OK) and path.exists()):
        raise PermissionError(errno.EACCES, "it is write-protected")
    return status


def _copy_owner_and_mode(draft: Path, older: os.stat_result) -> None:
    for owner in (older.st_uid, -1) if hasattr(os, "chown") else ():
        with suppress(OSError):
            os.chown(draft, owner, older.st_gid)
            break
    with suppress(OSError):  # a memory stick may have no file modes
        draft.chmod(stat.S_IMODE(older.st_mode))


def _exchanged(draft: Path, path: Path) -> bool:
    """Swap two folders in one step, as Linux can, and return whether that worked."""
    swap = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    return swap is not None and not swap(
        _AT_FDCWD, bytes(draft), _AT_FDCWD, bytes(path), _RENAME_EXCHANGE
    )


def _replace_folder(draft: Path, path: Path) -> None:
    """Replace a folder by renaming. If several processes do so at once, the last one wins."""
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
