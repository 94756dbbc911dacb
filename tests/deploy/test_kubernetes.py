"""The manifests against a real API server with KubeRay's definitions. No pod is run."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from tests.cluster.deployment import MANIFESTS, ROOT, manifests_in
from tests.deploy.conftest import require_tools, run

pytestmark = pytest.mark.deploy
DRY_RUN = ["apply", "--dry-run=server", "--validate=strict", "--output=name"]


@pytest.fixture(scope="module")
def kubectl(host):
    require_tools("etcd", "kube-apiserver", "openssl")
    definitions = os.environ.get("ALBP_KUBERAY_CRDS")
    assert definitions, "set ALBP_KUBERAY_CRDS to a folder with rayclusters.yaml and rayjobs.yaml"
    key, tokens = host.folder / "key.pem", host.folder / "tokens.csv"
    run("openssl", "genrsa", "-out", key, "2048")
    tokens.write_text("token-of-the-tests,admin,1,system:masters\n")
    host.start(["etcd", f"--data-dir={host.folder}/etcd"])
    server = host.start(
        [
            *("kube-apiserver", "--etcd-servers=http://127.0.0.1:2379"),
            *("--bind-address=127.0.0.1", "--advertise-address=127.0.0.1"),
            *("--endpoint-reconciler-type=none", "--service-cluster-ip-range=10.96.0.0/16"),
            *(f"--cert-dir={host.folder}/certificates", f"--token-auth-file={tokens}"),
            *(f"--service-account-key-file={key}", f"--service-account-signing-key-file={key}"),
            "--service-account-issuer=https://127.0.0.1:6443",
        ]
    )

    def kubectl(*arguments, stdin=None):
        access = ["--server=https://127.0.0.1:6443", "--token=token-of-the-tests"]
        access += [f"--certificate-authority={host.folder}/certificates/apiserver.crt"]
        isolation = [f"--kubeconfig={os.devnull}", f"--cache-dir={host.folder}/cache"]
        command = list(map(str, ["kubectl", *access, *isolation, *arguments]))
        return subprocess.run(command, input=stdin, capture_output=True, text=True)

    server.until(lambda: kubectl("get", "namespace", "default").returncode == 0)
    for name in ("rayclusters", "rayjobs"):
        kubectl("create", "-f", Path(definitions, f"{name}.yaml")).check_returncode()
        server.until(lambda name=name: kubectl("get", f"{name}.ray.io").returncode == 0)
    return kubectl


@pytest.mark.parametrize("folder", sorted((ROOT / "k8s").iterdir()), ids=lambda path: path.name)
def test_the_api_server_accepts_every_manifest(kubectl, folder):
    done = kubectl(*DRY_RUN, "-k" if (folder / "kustomization.yaml").exists() else "-f", folder)
    assert (done.returncode, done.stderr) == (0, "")
    assert len(done.stdout.split()) == len(manifests_in(folder))


@pytest.mark.parametrize(
    ("kind", "change", "words"),
    [
        ("RayCluster", {"rayVerson": "2"}, "rayVerson"),
        ("RayJob", {"entrypoint": 7}, "entrypoint"),
        ("CronJob", {"schedule": "on Sundays"}, "schedule"),
    ],
)
def test_it_refuses_a_wrong_one(kubectl, kind, change, words):
    (found,) = (manifest for manifest in MANIFESTS if manifest["kind"] == kind)
    wrong = json.dumps(found | {"spec": found["spec"] | change})
    done = kubectl(*DRY_RUN, "-f", "-", stdin=wrong)
    assert done.returncode and words in done.stderr
