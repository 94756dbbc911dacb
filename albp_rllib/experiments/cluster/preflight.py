"""Preflight checks for whatever would fail or hang once trials have started."""

import uuid
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from albp_rllib.experiments.cluster.storage import Folder
from albp_rllib.experiments.config.schema import Resources
from albp_rllib.model.errors import InputError
from albp_rllib.rl.own.attempts import attempt
from albp_rllib.rl.own.sources import Sources, load
from albp_rllib.tracker.client import brief, reach_store
from albp_rllib.tracker.uris import sqlite_file

Node = dict[str, float]
Code = Mapping[str, Sources]

_ANSWER_SECONDS = 90


@contextmanager
def storage_probe(storage: Folder) -> Iterator[str]:
    """Write a probe file for the workers to look for, and yield its name."""
    name = f".probe-{uuid.uuid4().hex}"
    try:
        storage.write(name, b"driver")
    except (OSError, ValueError) as error:
        raise InputError(
            f"cluster.storage: cannot write to {storage.uri} ({brief(error)}); choose a folder "
            "you may write to, or check the bucket, AWS_ENDPOINT_URL and the AWS credentials"
        ) from None
    try:
        yield name
    finally:
        with suppress(OSError):
            storage.delete(name)


def trials_at_once(requests: Iterable[Resources]) -> int:
    """How many of the smallest trial the cluster can run now. Raise unless every trial fits."""
    capacity = [node["Resources"] for node in _live_nodes()]
    counts = []
    for request in requests:
        counts.append(how_many_fit(request, capacity))
        if not counts[-1]:
            raise InputError(
                f"a trial needs {_needs(request)}, but the cluster has {_describe(capacity)}; "
                "lower resources.cpus, resources.gpus, resources.env_runners or "
                "resources.learners, add nodes, or set cluster.autoscaling=true if they come"
            )
    return max(counts)


def how_many_fit(request: Resources, nodes: list[Node]) -> int:
    def room_for(bundle: Node) -> int:
        shares = ([node.get(k, 0) / need for k, need in bundle.items() if need] for node in nodes)
        return sum(int(min(node_shares) + 1e-9) for node_shares in shares)

    bundles = request.bundles()
    by_all_cpus = int(_cpus(nodes) / _cpus(bundles) + 1e-9)
    return min(
        by_all_cpus,
        *(room_for(bundle) // bundles.count(bundle) for bundle in (bundles[0], bundles[-1])),
    )


def _needs(request: Resources) -> str:
    trial_bundle = request.bundles()[0]
    parts = [f"{trial_bundle['CPU']:g} CPUs and {trial_bundle['GPU']:g} GPUs on one node"]
    parts += [f"{request.env_runners} more CPUs for env runners"] * bool(request.env_runners)
    learners = f"{request.learners} more CPUs for learners, each with {request.gpus:g} GPUs"
    return ", and ".join(parts + [learners] * bool(request.learners))


def check_workers(
    storage: Folder, probe: str, tracking_uri: str, autoscaling: bool, code: Code
) -> None:
    """Raise unless every node with a CPU reaches the storage and tracker, and imports `code`."""
    import ray
    from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

    nodes = _live_nodes()
    machines = {(node["NodeManagerHostname"], node["NodeManagerAddress"]) for node in nodes}
    if sqlite_file(tracking_uri) and (len(machines) > 1 or autoscaling):
        raise InputError(
            f"tracking.uri: {tracking_uri} is a local file, but the cluster spans machines; "
            "start `mlflow server` where every node reaches it, and set tracking.uri=http://..."
        )
    task = ray.remote(num_cpus=0, max_retries=0)(_node_faults)
    answers = {
        task.options(
            scheduling_strategy=NodeAffinitySchedulingStrategy(node["NodeID"], soft=False)
        ).remote(storage, probe, tracking_uri, code): node["NodeManagerAddress"]
        for node in nodes
        if node["Resources"].get("CPU")
    }
    if answers:
        ray.wait(list(answers), num_returns=len(answers), timeout=_ANSWER_SECONDS)
    faults = [f"node {node}: {fault}" for ref, node in answers.items() for fault in _answer(ref)]
    if faults:
        raise InputError(faults)


def _answer(reference: Any) -> list[str]:
    import ray

    try:
        return list(ray.get(reference, timeout=1))
    except ray.exceptions.RayError as error:
        return [
            f"cannot run a task ({brief(error)}); "
            "check that it is healthy and has this version of albp-rllib installed"
        ]


def _node_faults(storage: Folder, probe: str, tracking_uri: str, code: Code) -> list[str]:
    faults = []
    try:
        if storage.read(probe) is None:
            raise InputError(
                f"does not see {storage.uri}; set cluster.storage to s3:// or to a path that "
                "every node mounts"
            )
        with storage_probe(storage):
            pass
    except InputError as error:
        faults.append(str(error))
    except OSError as error:
        faults.append(
            f"cannot read {storage.uri} ({brief(error)}); start Ray there with access to it, "
            "such as AWS_ENDPOINT_URL and the AWS credentials"
        )
    try:
        reach_store(tracking_uri)
    except InputError as error:
        faults.append(str(error))
    for path, sources in code.items():
        try:
            attempt(
                partial(load, path, sources), f"importing {path}", "install what it needs there"
            )
        except InputError as error:
            faults.append(str(error))
    return faults


def _live_nodes() -> list[dict[str, Any]]:
    import ray

    return [node for node in ray.nodes() if node["Alive"]]


def _cpus(nodes: list[Node]) -> float:
    return sum(node.get("CPU", 0) for node in nodes)


def _describe(nodes: list[Node]) -> str:
    node_sizes = Counter((node.get("CPU", 0), node.get("GPU", 0)) for node in nodes)
    return ", ".join(
        f"{n} × ({cpus:g} CPUs, {gpus:g} GPUs)" for (cpus, gpus), n in node_sizes.items()
    )
