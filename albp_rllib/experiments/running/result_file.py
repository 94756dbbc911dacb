"""The file of `result=FILE`, which never shows an earlier run's outcome as this one's."""

import json
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from albp_rllib.experiments.config.overrides import PATH_KEYS, expand_presets, unquoted
from albp_rllib.formats.atomic import write_text
from albp_rllib.formats.lines import line_path
from albp_rllib.formats.outputs import require_outputs
from albp_rllib.model.errors import InputError
from albp_rllib.tracker.redaction import redact
from albp_rllib.tracker.uris import LOCAL_STORE, sqlite_file


class ResultFile:
    def __init__(self, overrides: Sequence[str]) -> None:
        """Find the result's and the inputs' paths in overrides that may still be invalid."""
        texts = {key.lstrip("+"): text for key, _, text in (o.partition("=") for o in overrides)}
        with suppress(InputError):
            texts |= expand_presets(overrides)
        self._inputs = [sqlite_file(unquoted(texts.get("tracking.uri", LOCAL_STORE)))]
        for text in filter(None, map(texts.get, (*PATH_KEYS, "preset"))):
            self._inputs += [line_path(unquoted(name)) for name in (text, *text.split(","))]
        named = unquoted(texts.get("result", "null"))
        self._named = None if named in ("", "null") or "${" in named else named
        self._path: Path | None = None
        self._is_settled = False

    @contextmanager
    def recording_errors(self) -> Iterator[None]:
        """Record any error or signal in the file, unless the run's outcome is already there."""
        self.claim(self._named)
        with ExitStack() as stack:
            if self._path and threading.current_thread() is threading.main_thread():
                previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
                stack.callback(signal.signal, signal.SIGTERM, previous or signal.SIG_DFL)
            try:
                yield
            except BaseException as error:
                if not self._is_settled:
                    self._record_end(error)
                raise

    def check(self, name: str | None) -> None:
        try:
            require_outputs([name], self._inputs)
        except InputError as error:
            raise InputError(f"result: {name}: {error.faults[0]}") from None

    def claim(self, name: str | None) -> None:
        """Reserve the path, and mark an existing file as RUNNING.

        A new file appears only at the end, since a script may be waiting for it.
        """
        if name is None or self._path is not None:
            return
        self.check(name)
        self._path = Path(os.path.abspath(os.path.expanduser(name)))
        if self._path.is_file():
            try:
                self._write({"status": "RUNNING"})
            except InputError:
                self._path.unlink()  # which works on a full disk too
                raise

    def settle(self, outcome: dict[str, Any]) -> None:
        self._is_settled = True
        self._write(outcome)

    def _record_end(self, error: BaseException) -> None:
        status = "FAILED" if isinstance(error, Exception) else "KILLED"
        with suppress(InputError):
            self._write({"status": status, "run_id": None, "cause": redact(str(error)) or None})

    def _write(self, document: dict[str, Any]) -> None:
        if self._path:
            write_text(self._path, json.dumps(document, indent=2) + "\n")
