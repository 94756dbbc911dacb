"""What can be known of docker/ and k8s/ without a container engine or Kubernetes."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import jsonschema
import kubernetes_validate
import pytest
import yaml

from albp_rllib.experiments.running.launch import read_plan, validate_trials
from tests.cluster.deployment import (
    DOCKERFILE,
    MANIFESTS,
    ROOT,
    SERVICES,
    instructions,
    manifest,
    manifests_in,
    option,
)

CLUSTER = manifest("RayCluster", "albp")
HEAD = CLUSTER["headGroupSpec"]["template"]["spec"]
WORKER = CLUSTER["workerGroupSpecs"][0]["template"]["spec"]
MLFLOW = manifest("Deployment", "mlflow")["template"]["spec"]
POSTGRES = manifest("StatefulSet", "postgres")["template"]["spec"]
SUBMITTER = manifest("RayJob", "albp-sweep")["submitterPodTemplate"]["spec"]
PODS = {"head": HEAD, "worker": WORKER, "mlflow": MLFLOW, "postgres": POSTGRES}


def run_tool(name, *arguments):
    tool = shutil.which(name, path=f"{Path(sys.executable).parent}{os.pathsep}{os.defpath}")
    if tool is None:
        pytest.skip(f"{name} is not installed")
    done = subprocess.run([tool, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def container(pod):
    return pod["containers"][0]


def strict(schema):
    """A CRD's schema passes misspelt keys unless it is told not to."""
    if not isinstance(schema, dict):
        return schema
    closed = {"additionalProperties": False} if schema.get("type") == "object" else {}
    return (closed if "properties" in schema else {}) | {k: strict(v) for k, v in schema.items()}


def test_dockerfiles_pass_hadolint():
    run_tool("hadolint", *(ROOT / "docker").glob("*Dockerfile"))


@pytest.mark.parametrize("name", ["cluster", "sweep", "weekly"])
def test_a_kustomization_builds_every_manifest_beside_it(name):
    built = list(yaml.safe_load_all(run_tool("kubectl", "kustomize", ROOT / "k8s" / name)))
    written = manifests_in(ROOT / "k8s" / name)
    assert len(built) == len(written) and all(found in written for found in built)


def test_built_in_kinds_fit_the_kubernetes_schemas():
    for found in MANIFESTS:
        if not found["apiVersion"].startswith("ray.io/"):
            kubernetes_validate.validate(found, "1.34", strict=True)


@pytest.mark.parametrize("kind", ["RayCluster", "RayJob"])
def test_ray_kinds_fit_the_kuberay_definitions(kind):
    if not (folder := os.environ.get("ALBP_KUBERAY_CRDS")):
        pytest.skip("set ALBP_KUBERAY_CRDS to a folder with rayclusters.yaml and rayjobs.yaml")
    definition = yaml.load(Path(folder, f"{kind.lower()}s.yaml").read_text(), yaml.CSafeLoader)
    (served,) = (entry for entry in definition["spec"]["versions"] if entry["name"] == "v1")
    validator = jsonschema.Draft7Validator(strict(served["schema"]["openAPIV3Schema"]))
    (found,) = (found for found in MANIFESTS if found["kind"] == kind)
    validator.validate(found)
    assert not validator.is_valid(found | {"spec": found["spec"] | {"misspelt": 1}})


def test_versions_agree():
    pinned = dict(
        re.findall(r"^([\w-]+)==([\w.]+)", (ROOT / "requirements.lock").read_text(), re.M)
    )
    assert CLUSTER["rayVersion"] == pinned["ray"]
    assert f"torch=={pinned['torch']}" in instructions("RUN")[0]
    assert {"boto3", "psycopg2-binary"} <= set(pinned)
    assert all(container(pod)["image"] == SERVICES[name]["image"] for name, pod in PODS.items())
    ours = {container(pod)["image"] for pod in (HEAD, WORKER, MLFLOW, SUBMITTER)}
    assert ours == {f"albp-rllib:{version('albp-rllib')}"}


def test_ports_agree():
    server, head = SERVICES["mlflow"]["command"], SERVICES["head"]["command"]
    assert container(MLFLOW)["command"] == server
    ports = {
        p["name"]: p["containerPort"]
        for pod in PODS.values()
        for p in container(pod).get("ports", [])
    }
    assert {name: str(port) for name, port in ports.items()} == {
        "gcs-server": option(head, "port"),
        "dashboard": option(head, "dashboard-port"),
        "http": option(server, "port"),
        "postgres": re.search(r"@postgres:(\d+)/", option(server, "backend-store-uri"))[1],
    }
    for name in ("mlflow", "postgres"):
        (port,) = manifest("Service", name)["ports"]
        assert port["port"] == ports[port["targetPort"]]
    assert option(SERVICES["worker"]["command"], "address") == f"head:{ports['gcs-server']}"
    assert (
        SERVICES["head"]["environment"]["MLFLOW_TRACKING_URI"] == f"http://mlflow:{ports['http']}"
    )
    assert f"mlflow:{ports['http']}" in option(server, "allowed-hosts").split(",")


@pytest.mark.parametrize("name", PODS)
def test_mounts_and_environments_agree(name):
    service, in_pod = SERVICES[name], container(PODS[name])
    mounts = {f"{mount['name']}:{mount['mountPath']}" for mount in in_pod["volumeMounts"]}
    assert mounts == set(service["volumes"])
    plain = {key: value for key, value in service["environment"].items() if "${" not in value}
    assert plain.items() <= {entry["name"]: entry.get("value") for entry in in_pod["env"]}.items()
    for volume in PODS[name].get("volumes", []):
        assert manifest("PersistentVolumeClaim", volume["persistentVolumeClaim"]["claimName"])
    assert {"readinessProbe", "livenessProbe"} <= set(in_pod)
    assert set(in_pod["resources"]["requests"]) == {"cpu", "memory"}


def test_whoever_writes_to_a_mount_may_do_so():
    """A new volume of Compose takes the owner that its mount point has in the image."""
    (made,) = re.findall(r"install --directory --owner albp [^&]*", " ".join(instructions("RUN")))
    assert f"useradd --uid {instructions('USER')[-1]} --create-home albp" in DOCKERFILE
    ours = [service for service in SERVICES.values() if service["image"].startswith("albp-rllib")]
    assert {mount.split(":")[1] for service in ours for mount in service["volumes"]} <= set(
        made.split()
    )
    for pod in (*PODS.values(), manifest("Deployment", "albp-serve")["template"]["spec"]):
        scratch = {volume["name"] for volume in pod.get("volumes", []) if "emptyDir" in volume}
        if {mount["name"] for mount in container(pod)["volumeMounts"]} - scratch:
            assert pod["securityContext"]["fsGroup"] == pod["securityContext"]["runAsUser"]


def test_the_stores_are_on_volumes():
    assert (
        f"checkpoints:{SERVICES['worker']['environment']['ALBP_STORAGE']}"
        in SERVICES["worker"]["volumes"]
    )
    destination = option(SERVICES["mlflow"]["command"], "artifacts-destination")
    assert f"artifacts:{destination}" in SERVICES["mlflow"]["volumes"]


def test_nothing_is_open_to_the_outside_or_runs_as_root():
    published = [port for service in SERVICES.values() for port in service.get("ports", [])]
    assert published == ["127.0.0.1:5000:5000", "127.0.0.1:8265:8265"]
    kinds = {m["spec"].get("type", "ClusterIP") for m in MANIFESTS if m["kind"] == "Service"}
    assert kinds == {CLUSTER["headGroupSpec"]["serviceType"]} == {"ClusterIP"}
    assert "Ingress" not in {found["kind"] for found in MANIFESTS}
    token = container(SUBMITTER)["env"][-1]["valueFrom"]["secretKeyRef"]
    assert CLUSTER["authOptions"] == {"mode": "token", "secretName": token["name"]}
    users = {pod["securityContext"]["runAsUser"] for pod in (HEAD, WORKER, MLFLOW, SUBMITTER)}
    assert users == {int(instructions("USER")[-1])} != {0}


def test_the_weekly_job_trains_on_what_its_server_keeps_and_moves_what_that_follows():
    job = manifest("CronJob", "albp-weekly")["jobTemplate"]["spec"]["template"]["spec"]
    server = manifest("Deployment", "albp-floor")["template"]["spec"]
    _, script, books, _, model, _, alias = container(job)["command"]
    assert f"jobs/{script} ./" in instructions("COPY")
    assert f"models:/{model}@{alias}" in container(server)["args"]
    assert option(container(server)["args"], "keep-lines") == books
    tracker = SERVICES["head"]["environment"]["MLFLOW_TRACKING_URI"]
    for pod in (job, server):
        mounts = {mount["mountPath"]: mount["name"] for mount in container(pod)["volumeMounts"]}
        volume = {"name": mounts[books], "persistentVolumeClaim": {"claimName": "books"}}
        assert volume in pod["volumes"]
        assert {"name": "MLFLOW_TRACKING_URI", "value": tracker} in container(pod)["env"]
        assert pod["securityContext"]["fsGroup"] == int(instructions("USER")[-1])


def test_the_ray_job_is_a_valid_sweep():
    _, command, *overrides = shlex.split(manifest("RayJob", "albp-sweep")["entrypoint"])
    assert len(validate_trials(*read_plan(command, overrides))) > 1
