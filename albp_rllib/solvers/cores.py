"""How many cores a solver may use."""

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from math import ceil
from pathlib import Path

CGROUPS, OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def cores() -> int:
    """The number of cores that this process may use, which may be fewer than the machine's."""
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([visible or 1, *quota_cores(CGROUPS, OWN_CGROUPS)])


@cache
def quota_cores(root: Path, membership: Path) -> tuple[int, ...]:
    """The CPU quotas of a container or service, each rounded up to whole cores."""
    quotas = []
    for files in _quota_files(root, membership):
        with suppress(OSError, ValueError, ZeroDivisionError):  # no such file, or the quota is max
            quota, period = map(int, " ".join(file.read_text() for file in files).split())
            quotas += [ceil(quota / period)] * (quota > 0)
    return tuple(quotas)


def _quota_files(root: Path, membership: Path) -> Iterator[list[Path]]:
    """The quota files of the process's cgroups and their ancestors, in both of Linux's layouts."""
    groups = {Path()}
    with suppress(OSError, ValueError):
        for entry in membership.read_text().splitlines():
            _, controllers, path = entry.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                groups |= {Path(path.lstrip("/")), *Path(path.lstrip("/")).parents}
    for group in groups:
        yield [root / group / "cpu.max"]
        yield [root / "cpu" / group / f"cpu.cfs_{name}_us" for name in ("quota", "period")]
