"""Where the page keeps its file."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from os import F_OK, W_OK, access
from pathlib import Path
from tempfile import TemporaryDirectory

from platformdirs import user_data_path

from albp_rllib.page.store.database import Database


@contextmanager
def database_in(folder: str | Path | None) -> Iterator[Database]:
    """Open the database, in a temporary folder if the default is read-only, as in a container."""
    with ExitStack() as stack:
        is_default, folder = folder is None, Path(folder or user_data_path("albp", False))
        if is_default and not _can_be_written(folder):
            logging.getLogger(__name__).warning(
                f"warning: {folder} cannot be written, so plants are lost when the server stops; "
                "give --data FOLDER"
            )
            folder = Path(stack.enter_context(TemporaryDirectory(prefix="albp-data-")))
        yield Database(folder)


def _can_be_written(folder: Path) -> bool:
    nearest = next(path for path in (folder, *folder.parents) if access(path, F_OK))
    return nearest.is_dir() and access(nearest, W_OK)
