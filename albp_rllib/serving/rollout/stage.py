"""The folder through which a server tells its workers which policy to answer with.

It holds a copy of each policy, so a worker that restarts gets the same one as the others.
"""

import os
import shutil
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from uuid import uuid4

from pydantic import BaseModel

from albp_rllib.formats.atomic import write_text
from albp_rllib.policies.bundle import SHIPPED_BY_NAME, Policy, load_policy

_LIVE, _OFFERED, _STATUS, _NAME, _BUNDLE = "live", "offered", "status.json", "name", "bundle"


class WatchStatus(BaseModel):
    swaps: int = 0
    failures: dict[str, int] = {"damaged": 0, "unreachable": 0}
    failing: str | None = None
    """Why the last poll failed, or None if it succeeded."""
    looked_at: float = 0
    """The time of the last successful poll."""


@dataclass(frozen=True)
class Stage:
    """A folder of staged policies. Each has a slot, which is the name of its subfolder."""

    folder: Path

    def offer(self, policy: Policy) -> str:
        """Ask the workers to load this policy, and not yet to answer with it."""
        slot = uuid4().hex
        policy.write(self.folder / slot / _BUNDLE)
        write_text(self.folder / slot / _NAME, policy.name)
        write_text(self.folder / _OFFERED, slot)
        return slot

    def go_live(self, slot: str) -> None:
        """Make a slot live, and remove all others but the last, which a worker may be loading."""
        kept = {slot, self.live()}
        write_text(self.folder / _LIVE, slot)
        for entry in self.folder.iterdir():
            if entry.is_dir() and entry.name not in kept:
                shutil.rmtree(entry, ignore_errors=True)

    def live(self) -> str | None:
        return self._text(_LIVE)

    def offered(self) -> str | None:
        return self._text(_OFFERED)

    def load(self, slot: str) -> Policy:
        policy, name = load_policy(self.folder / slot / _BUNDLE), self._text(f"{slot}/{_NAME}")
        if name in SHIPPED_BY_NAME:
            return replace(policy, folder=SHIPPED_BY_NAME[name])
        return policy if name == policy.name else replace(policy, uri=name)

    def mark_ready(self, slot: str) -> None:
        (self.folder / slot / f"ready-{os.getpid()}").touch()

    def ready_workers(self, slot: str) -> int:
        return len(list((self.folder / slot).glob("ready-*")))

    def status(self) -> WatchStatus | None:
        """The status of `--watch`, or None if the server runs without it."""
        return WatchStatus.model_validate_json(text) if (text := self._text(_STATUS)) else None

    def save_status(self, status: WatchStatus) -> None:
        write_text(self.folder / _STATUS, status.model_dump_json())

    def _text(self, name: str) -> str | None:
        with suppress(OSError):
            return (self.folder / name).read_text(encoding="utf-8")
        return None
