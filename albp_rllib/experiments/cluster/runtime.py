"""Starting the embedded Ray, or attaching to a cluster."""

import logging
import os
import secrets
import socket
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, chdir, contextmanager, nullcontext
from importlib import import_module
from tempfile import TemporaryDirectory
from unittest.mock import DEFAULT, patch

from albp_rllib.model.errors import InputError

QUIET = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "ORT_DISABLE_TELEMETRY": "1",
    "RAY_USAGE_STATS_ENABLED": "0",
}
_EMBEDDED = {
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # on Linux too, this keeps Ray on loopback
    "RAY_enable_metrics_collection": "false",
    "RAY_enable_worker_prestart": "false",
    "RAY_prestart_worker_first_driver": "false",
}
_OBJECT_STORE_BYTES = 2**29
_CONNECT_SECONDS = 5
_LONGEST_TEMPORARY_FOLDER = 32
"""A socket's path may have 103 bytes on every system, and Ray adds up to 70."""
_SHORT_FOLDERS = ("/tmp", "/var/tmp", "/dev/shm")


@contextmanager
def running_ray(address: str | None = None, cpus: int | None = None) -> Iterator[None]:
    """Use the Ray that runs in this process, else the cluster at `address`, else embedded Ray."""
    import ray

    if ray.is_initialized():
        yield
        return
    with attached_ray(address) if address else embedded_ray(cpus):
        yield


def _without_uv_packing() -> AbstractContextManager[object]:
    """Stop Ray from packing the working folder and reinstalling it per worker under `uv run`."""
    from ray._private import ray_constants

    setting = "RAY_ENABLE_UV_RUN_RUNTIME_ENV"
    return nullcontext() if setting in os.environ else patch.object(ray_constants, setting, False)


@contextmanager
def _short_temporary_folder() -> Iterator[dict[str, str]]:
    """Settings that move Ray's folder, if its sockets' paths would be too long there."""
    from ray._common.utils import get_default_system_temp_dir

    folder = get_default_system_temp_dir()
    if os.path.isabs(folder) and len(os.fsencode(folder)) <= _LONGEST_TEMPORARY_FOLDER:
        yield {}
        return
    short = next((path for path in _SHORT_FOLDERS if os.access(path, os.W_OK)), None)
    if short is None:
        raise InputError(
            f"Ray cannot put its sockets under {folder!r}; set RAY_TMPDIR to a writable folder "
            f"whose path has at most {_LONGEST_TEMPORARY_FOLDER} characters"
        )
    with TemporaryDirectory(prefix="albp-", dir=short, ignore_cleanup_errors=True) as moved:
        yield {"RAY_TMPDIR": moved}


@contextmanager
def embedded_ray(cpus: int | None = None) -> Iterator[None]:
    """Run a private Ray on loopback that contacts nothing else and leaves the home folder alone."""
    import ray
    from ray._private import node, ray_constants

    forget_token = import_module("ray._raylet").AuthenticationTokenLoader.instance().reset_cache
    token = {"RAY_AUTH_TOKEN": secrets.token_hex(32)}
    with ExitStack() as stack:
        folder = stack.enter_context(_short_temporary_folder())
        stack.enter_context(_without_uv_packing())
        stack.enter_context(patch.dict(os.environ, QUIET | _EMBEDDED | token | folder))
        stack.enter_context(patch.object(ray_constants, "ENABLE_RAY_CLUSTER", False))
        forget_token()
        stack.callback(forget_token)
        stack.callback(ray.shutdown, wait_for_processes=True)
        # Even with the dashboard and usage statistics off, Ray starts a process that probes cloud
        # metadata addresses. No setting prevents it, and nothing here needs that process.
        # The two monitors serve the autoscaler and echo workers' logs; they only slow the start.
        unneeded = ("start_api_server", "start_monitor", "start_log_monitor")
        with patch.multiple(node.Node, **dict.fromkeys(unneeded, DEFAULT)):
            ray.init(
                "local",
                num_cpus=cpus,
                object_store_memory=_OBJECT_STORE_BYTES,
                include_dashboard=False,
                logging_level=logging.ERROR,
                log_to_driver=False,
            )
        yield


@contextmanager
def attached_ray(address: str) -> Iterator[None]:
    import ray

    if address != "auto":
        _require_listening(address)
    # Nodes that share a machine each unpack a job's folder anew, while its driver is in it.
    is_job = "RAY_JOB_CONFIG_JSON_ENV_VAR" in os.environ
    with chdir(os.sep) if is_job else nullcontext(), _without_uv_packing():
        try:
            ray.init(address, logging_level=logging.ERROR, log_to_driver=False)
        except (ConnectionError, RuntimeError, ray.exceptions.AuthenticationError) as error:
            raise InputError(
                f"cluster.address: cannot attach to {address!r}: {error} Run this on a node of "
                "the cluster with its token in RAY_AUTH_TOKEN, or use jobs/submit.py"
            ) from None
        try:
            yield
        finally:
            ray.shutdown()


def _require_listening(address: str) -> None:
    """Raise unless the address accepts connections. Ray itself would retry it for minutes."""
    host, _, port = address.rpartition(":")
    if "/" in address or not port.isdigit() or int(port) > 65535:
        raise InputError(
            f"cluster.address: {address!r} is neither HOST:PORT of a Ray head nor 'auto'; "
            "to go through a dashboard's address, use jobs/submit.py"
        )
    try:
        socket.create_connection((host.strip("[]"), int(port)), _CONNECT_SECONDS).close()
    except OSError as error:
        raise InputError(
            f"cluster.address: nothing answers at {address!r} ({error}); start the head with "
            "`ray start --head`, or leave the address out to run on this machine"
        ) from None
