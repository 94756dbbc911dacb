"""The first release's path of `tracking.store`."""

from albp_rllib.experiments.tracking.store import (
    Report,
    Result,
    absolute_uri,
    brief,
    connect,
    create_sqlite,
    find_run,
    is_database,
    open_store,
    patiently,
    sqlite_file,
)

__all__ = [
    "Report",
    "Result",
    "absolute_uri",
    "brief",
    "connect",
    "create_sqlite",
    "find_run",
    "is_database",
    "open_store",
    "patiently",
    "sqlite_file",
]
