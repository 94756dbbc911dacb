"""The identity of the process that drives a run, and whether it is still alive."""

import hashlib
import os
import socket
from contextlib import suppress
from pathlib import Path

import psutil
from pydantic import BaseModel


class Driver(BaseModel):
    host: str
    pid: int
    started: float
    # Machines and containers may share a host name. These are None where the system has none.
    machine: str | None = None
    boot: str | None = None
    namespace: str | None = None
    ticks: int | None = None
    """The start time in clock ticks since boot. Unlike `started`, setting the clock leaves it."""

    @classmethod
    def this_process(cls) -> "Driver":
        namespace = None
        with suppress(OSError):
            namespace = os.readlink("/proc/self/ns/pid")
        return cls(
            host=socket.gethostname(),
            pid=os.getpid(),
            started=psutil.Process().create_time(),
            machine=_digest("/etc/machine-id"),
            boot=_digest("/proc/sys/kernel/random/boot_id"),
            namespace=namespace,
            ticks=_ticks_at_start(os.getpid()),
        )

    def runs_here(self) -> bool:
        return self._shares_process_table() and self._has_a_process()

    def is_surely_gone(self) -> bool:
        """Whether the driver is known to be dead. Another machine or container cannot be seen."""
        if self._shares_process_table():
            return not self._has_a_process()
        here = self.this_process()
        same_machine = bool(self.machine) and (self.host, self.machine) == (here.host, here.machine)
        return same_machine and self.boot != here.boot

    def _shares_process_table(self) -> bool:
        here = self.this_process()
        same_processes = self.boot is None or (self.boot, self.namespace) == (
            here.boot,
            here.namespace,
        )
        return self.host == here.host and same_processes

    def _has_a_process(self) -> bool:
        try:
            process = psutil.Process(self.pid)
            if process.status() == psutil.STATUS_ZOMBIE:
                return False
            if self.ticks is not None:
                return self.ticks == _ticks_at_start(self.pid)
            return abs(process.create_time() - self.started) < 2
        except psutil.Error:
            # A system may hide the processes of other users.
            return psutil.pid_exists(self.pid)


def _digest(file: str) -> str | None:
    """A digest of an id file, since the machine's id is confidential and drivers are logged."""
    with suppress(OSError):
        if content := Path(file).read_bytes().strip():
            return hashlib.sha256(b"albp" + content).hexdigest()[:16]
    return None


def _ticks_at_start(pid: int) -> int | None:
    with suppress(OSError):
        return int(Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()[19])
    return None
