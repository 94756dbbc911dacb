"""Both images, built by buildah on a stand-in base that is made from Debian's packages."""

import json
import os
import shutil
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.cluster.deployment import ROOT
from tests.experiments.processes import Process, clean_environment, loopback_only

COMMIT = "0123456789abcdef0123456789abcdef01234567"
DOCKERFILES = {"albp-rllib": "Dockerfile", "albp-rllib-serve": "serve.Dockerfile"}
PIP_SETTINGS = ("PIP_INDEX_URL", "PIP_FIND_LINKS", "PIP_DEFAULT_TIMEOUT")
CERTIFICATES = "/etc/ssl/certs/ca-certificates.crt"


def require_tools(*names):
    """`make test-deploy` is run on purpose, so a missing tool fails it."""
    missing = [name for name in names if not shutil.which(name)]
    assert not missing, f"install {', '.join(missing)}; docs/cluster.md says from where"
    assert os.geteuid() == 0, "run it as root"


def run(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert done.returncode == 0, (done.stdout + done.stderr)[-6000:]
    return done.stdout.strip()


class Images:
    def __init__(self, folder):
        self.folder = folder
        self.buildah = ["buildah", "--storage-driver=vfs", f"--root={folder}/store"]
        self.buildah.append(f"--runroot={folder}/run")
        self.containers = {}

    def build(self):
        self._build_base()
        with ThreadPoolExecutor() as builders:
            list(builders.map(self._build, DOCKERFILES))

    def config(self, image):
        return json.loads(run(*self.buildah, "inspect", "--type=image", image))["Docker"]["config"]

    def command(self, image, words, environment, volumes):
        """It runs as the image's user, and in the network of whoever starts it."""
        if image not in self.containers:
            self.containers[image] = run(*self.buildah, "from", "--pull-never", image)
        options = ["--isolation=chroot", *(f"--volume={volume}" for volume in volumes)]
        options += [f"--env={name}={value}" for name, value in environment.items()]
        return [*self.buildah, "run", *options, self.containers[image], "--", *words]

    def _build_base(self):
        """Debian 12 has the Python 3.11 of the real base. This machine's pip settings go along."""
        root, packages = self.folder / "debian", "python3-pip,python-is-python3,ca-certificates"
        run("debootstrap", "--variant=minbase", f"--include={packages}", "bookworm", root)
        (root / "usr/lib/python3.11/EXTERNALLY-MANAGED").unlink()
        shutil.copy(CERTIFICATES, root / CERTIFICATES[1:])
        base = run(*self.buildah, "from", "scratch")
        run(*self.buildah, "add", base, root, "/")
        settings = {name: os.environ[name] for name in PIP_SETTINGS if name in os.environ}
        settings |= {"PIP_CERT": CERTIFICATES, "PATH": "/usr/local/bin:/usr/sbin:/usr/bin"}
        run(*self.buildah, "config", *(f"--env={k}={v}" for k, v in settings.items()), base)
        run(*self.buildah, "commit", "--rm", base, "stand-in")

    def _build(self, image):
        arguments = {"BASE": "localhost/stand-in", "COMMIT": COMMIT}
        if index := os.environ.get("ALBP_TORCH_INDEX"):
            arguments["TORCH_INDEX"] = index
        wheels = filter(os.path.isdir, os.environ.get("PIP_FIND_LINKS", "").split())
        run(
            *(*self.buildah, "bud", "--isolation=chroot", "--format=docker", "--pull-never"),
            *(f"--build-arg={name}={value}" for name, value in arguments.items()),
            *(f"--volume={folder}:{folder}:ro" for folder in wheels),
            *(f"--file={ROOT}/docker/{DOCKERFILES[image]}", f"--tag={image}", ROOT),
        )


@pytest.fixture(scope="session")
def images():
    """`ALBP_IMAGE_STORE` names a folder that keeps them, so that a second run need not build."""
    require_tools("buildah", "debootstrap")
    with tempfile.TemporaryDirectory(dir="/var/tmp") as scratch:
        images = Images(Path(os.environ.get("ALBP_IMAGE_STORE", scratch)))
        if not (built := images.folder / "built").exists():
            images.build()
            built.touch()
        yield images
        run(*images.buildah, "rm", "--all")


class Host:
    """A machine with nothing but loopback, on which processes run until the tests end."""

    def __init__(self, folder, exits):
        self.folder, self._exits, self._started = folder, exits, 0

    def start(self, command):
        self._started += 1
        environment = clean_environment(self.folder)
        process = Process(list(map(str, command)), self.folder, environment, f"{self._started}")
        return self._exits.enter_context(process)

    def volume(self, name):
        """As under `fsGroup`, the images' user may write to it."""
        (path := self.folder / name).mkdir(exist_ok=True)
        os.chown(path, 10001, 10001)
        return path


@pytest.fixture(scope="module")
def host():
    with loopback_only(), tempfile.TemporaryDirectory() as folder, ExitStack() as exits:
        os.chmod(folder, 0o755)
        yield Host(Path(folder), exits)
