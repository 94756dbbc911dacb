"""How many cores a solver may use."""

import os


def cores() -> int:
    """Those that this process may use, which may be fewer than the machine's."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
