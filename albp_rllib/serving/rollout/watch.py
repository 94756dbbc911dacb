"""`--watch`: polling an alias or a folder, and rolling out each new policy in it."""

import logging
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event, Thread

from albp_rllib.formats.notices import quietly
from albp_rllib.model.errors import InputError
from albp_rllib.policies.bundle import Policy, fetch_policy, is_shipped, load_policy
from albp_rllib.policies.manifest import MANIFEST_FILE
from albp_rllib.policies.stored import StoredPolicy, can_move, is_stored, locate, store_client
from albp_rllib.serving.rollout.served import warmed_up
from albp_rllib.serving.rollout.stage import Stage, WatchStatus
from albp_rllib.tracker.client import brief

WORKERS_PATIENCE = 300
"""Seconds to wait for the workers, which may have to compile kernels for a new kind of policy."""
_log = logging.getLogger(__name__)


@contextmanager
def staged(
    name: str | Path | None, tracking_uri: str | None, seconds: float | None, workers: int
) -> Iterator[Stage]:
    """Yield a stage with the named policy live. With `seconds`, poll the name at that interval."""
    if seconds is not None:
        _require_watchable(name, seconds)
    with TemporaryDirectory(prefix="albp-serving-", ignore_cleanup_errors=True) as folder:
        stage, policy = Stage(Path(folder)), load_policy(name, tracking_uri)
        stage.go_live(stage.offer(policy))
        stop = Event()
        if seconds is not None:
            watch = Watch(os.fspath(name or ""), tracking_uri, stage, policy, workers, stop)
            Thread(target=watch.every, args=[seconds], daemon=True).start()
        try:
            yield stage
        finally:
            stop.set()


def _require_watchable(name: str | Path | None, seconds: float) -> None:
    if not 0 < seconds < inf:
        raise InputError(f"--watch is {seconds}; give a number of seconds above 0")
    if name is None or is_shipped(name) or (is_stored(name) and not can_move(str(name))):
        fix = "give an alias such as models:/NAME@live, or a bundle's folder"
        raise InputError(f"--watch: {name or 'the shipped policy'} never changes; {fix}")


class Watch:
    def __init__(
        self,
        name: str,
        tracking_uri: str | None,
        stage: Stage,
        live: Policy,
        workers: int,
        stop: Event,
    ) -> None:
        self._name, self._tracking_uri, self._stage = name, tracking_uri, stage
        self._live, self._workers, self._stop = live, workers, stop
        self._seen: StoredPolicy | bytes | None = None
        self._status, self._last_warning = WatchStatus(looked_at=time.time()), ""
        stage.save_status(self._status)

    def every(self, seconds: float) -> None:
        while not self._stop.wait(seconds):
            self.look()

    def look(self) -> None:
        """Poll once. On any failure the server keeps its policy, and the next poll tries again."""
        status, failure = self._status, "unreachable"
        try:
            with quietly():
                seen = self._fingerprint()
                failure = "damaged"
                if seen != self._seen:
                    self._take(seen)
            self._seen, self._last_warning = seen, ""
            status.failing, status.looked_at = None, time.time()
        except Exception as error:
            status.failing = failure
            status.failures[failure] += 1
            self._warn_once(f"warning: still serving {self._live.name}: {brief(error)}")
        with suppress(InputError):
            self._stage.save_status(status)

    def _fingerprint(self) -> StoredPolicy | bytes:
        """A value that is cheap to get, and changes whenever the policy does."""
        if is_stored(self._name):
            return locate(store_client(self._tracking_uri), self._name)
        return Path(os.path.expanduser(self._name), MANIFEST_FILE).read_bytes()

    def _take(self, seen: StoredPolicy | bytes) -> None:
        if isinstance(seen, bytes):
            self._roll_out(load_policy(self._name))
            return
        policy = fetch_policy(store_client(self._tracking_uri), seen)
        try:
            self._roll_out(policy)
        finally:
            shutil.rmtree(policy.folder, ignore_errors=True)

    def _roll_out(self, policy: Policy) -> None:
        if (policy.name, policy.manifest) == (self._live.name, self._live.manifest):
            return
        slot, give_up = self._stage.offer(warmed_up(policy)), time.monotonic() + WORKERS_PATIENCE
        while self._stage.ready_workers(slot) < self._workers:
            if self._stop.wait(0.05) or time.monotonic() > give_up:
                raise TimeoutError(f"not every worker has loaded {policy.name}")
        self._stage.go_live(slot)
        _log.info(f"now serving {policy.name}, in place of {self._live.name}")
        self._live = policy
        self._status.swaps += 1

    def _warn_once(self, warning: str) -> None:
        if warning != self._last_warning and not self._stop.is_set():
            _log.warning(warning)
        self._last_warning = warning
