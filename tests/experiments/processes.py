"""Running commands as a user does, in a network that has nothing but loopback."""

import ctypes
import fcntl
import json
import os
import signal
import socket
import struct
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import matplotlib
import psutil
import pytest

_NEW_NETWORK, _SET_FLAGS, _UP = 0x40000000, 0x8914, 0x1


@contextmanager
def loopback_only():
    """Move this thread, and what it starts, into a network namespace of its own."""
    if sys.platform != "linux":
        pytest.skip("network namespaces need Linux")
    libc = ctypes.CDLL(None)
    with open("/proc/thread-self/ns/net") as home:
        if libc.unshare(_NEW_NETWORK):
            pytest.skip("no network namespace; run under `unshare --map-root-user --net`")
        try:
            with socket.socket() as probe:
                # Even loopback has no route yet, which shows that the kernel's count works.
                assert probe.connect_ex(("127.0.0.1", 9)) and unrouted_packets()
                fcntl.ioctl(probe, _SET_FLAGS, struct.pack("16sH22x", b"lo", _UP))
            yield
        finally:
            libc.setns(home.fileno(), _NEW_NETWORK)


def unrouted_packets():
    """How often anything in this namespace has tried to reach beyond it."""
    names, values = Path("/proc/thread-self/net/snmp").read_text().splitlines()[:2]
    return int(values.split()[names.split().index("OutNoRoutes")])


def clean_environment(home):
    kept = {name: value for name, value in os.environ.items() if not name.startswith(_FOREIGN)}
    return kept | {
        "HOME": str(home),
        "MPLCONFIGDIR": matplotlib.get_cachedir(),
        "OMP_NUM_THREADS": "1",
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    }


_FOREIGN = ("RAY_", "MLFLOW_", "ALBP_", "AWS_", "ORT_", "PG")


def wait_for(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.2)
    return found


class Process:
    """A command in a session of its own, so that all it leaves behind can be found."""

    def __init__(self, command, folder, environment, name="command"):
        self._log = Path(folder) / f"{name}.log"
        with self._log.open("w") as log:
            self.popen = subprocess.Popen(
                command, cwd=folder, env=environment, stdout=log, stderr=log, start_new_session=True
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    @property
    def output(self):
        return self._log.read_text()

    def until(self, condition):
        """Wait for `condition`, failing at once if the command ends first."""

        def holds():
            assert self.popen.poll() is None, self.output
            return condition()

        return wait_for(holds)

    def finish(self, code=0):
        assert self.popen.wait(400) == code, self.output
        return self.output

    def press_ctrl_c(self):
        os.killpg(self.popen.pid, signal.SIGINT)

    def family(self, title=""):
        """Its processes that are alive, and whose command line starts with `title`."""
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError):
                ours = os.getsid(process.pid) == self.popen.pid and process.status() != "zombie"
                if ours and " ".join(process.cmdline()).startswith(title):
                    found.append(process)
        return found

    def kill(self):
        while family := self.family():
            for process in family:
                with suppress(psutil.Error):
                    process.kill()
        self.popen.wait()


def stored_trials(storage):
    """The records of the trials under a storage folder, as plain data."""
    files = sorted(Path(storage).glob("checkpoints/*/trial-*.json"))
    return [json.loads(file.read_text()) for file in files]
