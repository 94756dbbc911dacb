from importlib.metadata import packages_distributions, requires
from pathlib import Path

import httpx
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from typer.main import get_command

from albp_rllib import read_line
from albp_rllib.cli.main import build_app
from albp_rllib.serving.process import running_server
from albp_rllib.serving.server import SHUTDOWN_SECONDS

ROOT = Path(__file__).parents[2]
PINS = dict(
    row.split("==")
    for row in (ROOT / "docker/serve-requirements.txt").read_text().splitlines()
    if not row.startswith("#")
)


def manifest(name):
    return yaml.safe_load((ROOT / f"k8s/serve/{name}.yaml").read_text())


def test_the_images_packages_are_enough_to_serve(tmp_path):
    absent = [
        module
        for module, owners in packages_distributions().items()
        if not {canonicalize_name(owner) for owner in owners} & {*PINS, "albp-rllib"}
    ]
    assert {"ray", "torch", "pandas", "sqlalchemy", "ortools"} <= set(absent)
    hiding = f"import sys; sys.modules.update(dict.fromkeys(set({absent}) - set(sys.modules)))"
    (tmp_path / "sitecustomize.py").write_text(hiding)
    body = {"line": read_line("factory:1").to_dict(), "state": {"now": 1000}}
    with running_server(environment={"PYTHONPATH": str(tmp_path)}) as server:
        for route in ("schedule", "dispatch"):
            reply = httpx.post(f"{server.url}/v1/{route}", json=body, trust_env=False)
            assert reply.status_code == 200


def test_the_images_pins_are_versions_that_the_project_allows():
    wanted = {canonicalize_name(r.name): r for r in map(Requirement, requires("albp-rllib"))}
    shared = wanted.keys() & PINS.keys()
    assert "numba" in shared
    assert [name for name in shared if PINS[name] not in wanted[name].specifier] == []


def test_the_manifests_fit_each_other_and_the_command():
    deployment, service, autoscaler = map(manifest, ("deployment", "service", "autoscaler"))
    pod = deployment["spec"]["template"]
    [container] = pod["spec"]["containers"]
    command, *arguments = container["args"]
    serve = get_command(build_app(("serve",))).commands[command]
    options = serve.make_context(command, arguments).params
    [port] = container["ports"]
    assert (options["host"], options["port"]) == ("0.0.0.0", port["containerPort"])
    assert service["spec"]["selector"] == pod["metadata"]["labels"]
    assert service["spec"]["ports"][0]["targetPort"] == port["name"]
    assert autoscaler["spec"]["scaleTargetRef"]["name"] == deployment["metadata"]["name"]
    assert pod["spec"]["terminationGracePeriodSeconds"] > SHUTDOWN_SECONDS
    assert container["image"] in (ROOT / "docker/serve.Dockerfile").read_text()
