"""Running `train` or `sweep` on a cluster through Ray's Jobs API, with the user's files."""

import asyncio
import json
import logging
import os
import shlex
import shutil
import time
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

from albp_rllib.experiments.config.compose import build_config
from albp_rllib.experiments.config.overrides import PATH_KEYS, expand_presets, parse_overrides
from albp_rllib.experiments.running.launch import validate_trials
from albp_rllib.experiments.running.plan import Command, new_plan
from albp_rllib.model.errors import InputError
from albp_rllib.policies.stored import is_stored
from albp_rllib.tracker.client import Report, brief
from albp_rllib.tracker.redaction import redact

# `ray job stop` would otherwise kill the driver after 3 s, before it has closed its runs.
_JOB_ENVIRONMENT = {"RAY_JOB_STOP_WAIT_TIME_S": "120"}
# Ray's client prefers these to the address that it is given.
_CLEARED_ADDRESSES = {"RAY_ADDRESS": "", "RAY_API_SERVER_ADDRESS": ""}


def submit(dashboard: str, command: Command, overrides: Iterable[str], report: Report) -> int:
    """Submit, relay the job's output until it ends, and return its exit code."""
    from ray.job_submission import JobSubmissionClient

    if not dashboard.startswith(("http://", "https://")):
        raise InputError(f"{redact(dashboard)!r} is not a dashboard; give http://HOST:8265")
    for name in ("ray", "ray.dashboard.modules.job.sdk", "ray.dashboard.modules.dashboard_sdk"):
        logging.getLogger(name).setLevel(logging.ERROR)
    with TemporaryDirectory() as folder:
        entrypoint = shlex.join(["albp", command, *stage(command, overrides, Path(folder))])
        files = {"working_dir": folder} if os.listdir(folder) else {}
        try:
            with patch.dict(os.environ, _CLEARED_ADDRESSES):
                client = JobSubmissionClient(dashboard)
            job = client.submit_job(
                entrypoint=entrypoint, runtime_env={"env_vars": _JOB_ENVIRONMENT} | files
            )
        except Exception as error:
            raise InputError(
                f"cannot submit to {redact(dashboard)} ({brief(error)}); check the address, and "
                "that RAY_AUTH_TOKEN holds the cluster's token"
            ) from None
    report(f"Submitted {job}. It goes on without this terminal; `ray job stop {job}` ends it.")
    try:
        asyncio.run(_relay(client, job, report))
    except Exception as error:
        report(f"Its output no longer arrives ({brief(error)}); waiting for its end.")
    try:
        while not (info := client.get_job_info(job)).status.is_terminal():
            time.sleep(1)
    except Exception as error:
        raise InputError(
            f"{redact(dashboard)} no longer answers ({brief(error)}). The job may go on; "
            f"ask with `ray job status {job}`"
        ) from None
    if info.driver_exit_code is None:
        report(f"The job is {info.status}: {brief(info.message or '')}")
    return 1 if info.driver_exit_code is None else int(info.driver_exit_code)


def stage(command: Command, overrides: Iterable[str], folder: Path) -> list[str]:
    """Check the overrides, copy the files they name into `folder`, and rewrite them to match."""
    texts = expand_presets(overrides)
    _require_portable(texts)
    space = parse_overrides(f"{key}={text}" for key, text in texts.items())
    # The job finds these in the cluster's tracker, which may be out of reach from here.
    inits = space.swept.get("init", [space.fixed.get("init")])
    needs_the_tracker = isinstance(inits, list) and any(map(is_stored, inits))
    if not ({"resume", "repeat"} & texts.keys() or needs_the_tracker):
        plan = new_plan(command, space)
        validate_trials(plan, build_config(plan.space.fixed))
        for sources in plan.inputs.code.values():
            for file, source in sources.items():
                (folder / file).parent.mkdir(parents=True, exist_ok=True)
                (folder / file).write_bytes(source)
    for key in PATH_KEYS:
        names = space.swept.get(key, [space.fixed.get(key)])
        if isinstance(names, list) and all(isinstance(name, str) for name in names):
            copies = (_copy(name, folder, f"{key}-{index}") for index, name in enumerate(names))
            texts[key] = ",".join(json.dumps(copy, ensure_ascii=False) for copy in copies)
    return [f"{key}={text}" for key, text in ({"cluster.address": "auto"} | texts).items()]


def _require_portable(texts: dict[str, str]) -> None:
    for key, text in texts.items():
        if redact(text) != text:
            raise InputError(
                f"{key}: {redact(text)} holds credentials, which the dashboard would show; "
                "set them in the environment of the cluster's nodes"
            )
    if not os.path.isabs(texts.get("result", "/")):
        raise InputError(
            f"result: {texts['result']} would be lost with the job's folder; "
            "give an absolute path on the cluster's storage"
        )


def _copy(name: str, folder: Path, place: str) -> str:
    """Copy a file or folder into the job's folder, and return its name there.

    A shipped or generated name is kept, and so is the @CYCLE suffix of a paced line.
    """
    path, at, cycle = (name, "", "") if os.path.exists(name) else name.rpartition("@")
    source = Path(path).expanduser()
    if not path or not source.exists() or _has_built_in_name(source):
        return name
    target = folder / place / source.resolve().name
    target.parent.mkdir()
    if source.is_dir():
        # Ray would leave out whatever a .gitignore or .rayignore names.
        shutil.copytree(source, target, ignore=shutil.ignore_patterns(".*"))
    else:
        shutil.copyfile(source, target)
    return f"{place}/{target.name}{at}{cycle}"


def _has_built_in_name(source: Path) -> bool:
    """Whether a folder has the name of a shipped line, policy or family, which takes priority."""
    from albp_rllib.formats.lines import shipped_lines
    from albp_rllib.model.generators import FAMILIES
    from albp_rllib.policies.bundle import SHIPPED_BY_NAME

    return source.is_dir() and str(source) in (*SHIPPED_BY_NAME, *shipped_lines(), *FAMILIES)


async def _relay(client: Any, job: str, report: Report) -> None:
    async for text in client.tail_job_logs(job):
        report(text.rstrip("\n"))
