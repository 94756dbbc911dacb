"""Writing a file or folder so that it appears whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from albp_rllib.model.errors import InputError


@contextmanager
def atomic_path(target: str | Path) -> Iterator[Path]:
    """A path beside `target` to write a file or folder to; it replaces `target` on success."""
    target = Path(target).resolve()
    draft = target.with_name(f".{uuid.uuid4().hex[:12]}{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        if draft.is_dir() and target.is_dir():
            replaced = target.rename(draft.with_name(f"{draft.name}.replaced"))
            draft.rename(target)
            shutil.rmtree(replaced)
        else:
            os.replace(draft, target)
    except OSError as error:
        reason = error.strerror or error
        raise InputError(f"cannot be written ({reason}); choose another path", target) from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        with suppress(OSError):
            draft.unlink()


def write_text(target: str | Path, text: str) -> None:
    if Path(target).is_char_device() or Path(target).is_fifo():
        Path(target).write_text(text, encoding="utf-8")
        return
    with atomic_path(target) as draft:
        draft.write_text(text, encoding="utf-8", newline="")
