"""Checkpoints in storage. Each is one zip file, so it is written completely or not at all."""

import io
import shutil
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from albp_rllib.experiments.cluster.storage import Folder
from albp_rllib.model.errors import InputError
from albp_rllib.tracker.artifacts import CHECKPOINT


@contextmanager
def packing(folder: Folder, name: str) -> Iterator[Path]:
    """Yield a local folder to fill, and on success store it zipped as `name`."""
    with TemporaryDirectory() as scratch:
        content = Path(scratch, "content")
        (content / CHECKPOINT).mkdir(parents=True)
        yield content
        folder.write(name, Path(shutil.make_archive(str(content), "zip", content)).read_bytes())


@contextmanager
def unpacked(folder: Folder, name: str) -> Iterator[Path]:
    with TemporaryDirectory() as scratch:
        try:
            zipfile.ZipFile(io.BytesIO(folder.read(name) or b"")).extractall(scratch)
        except zipfile.BadZipFile:
            raise InputError(
                "the checkpoint is missing or damaged; restore it, or train anew",
                (folder / name).uri,
            ) from None
        yield Path(scratch)
