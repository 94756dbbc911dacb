"""The project's deployment files, as data."""

import re
import shlex
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
DOCKERFILE = (ROOT / "docker" / "Dockerfile").read_text()
SERVICES = yaml.safe_load((ROOT / "docker" / "compose.yaml").read_text())["services"]


def manifests_in(folder):
    files = (file for file in sorted(folder.rglob("*.yaml")) if file.name != "kustomization.yaml")
    return [manifest for file in files for manifest in yaml.safe_load_all(file.read_text())]


MANIFESTS = manifests_in(ROOT / "k8s")


def instructions(name):
    """The arguments of each such instruction of the Dockerfile."""
    return re.findall(rf"^{name} (.*)", DOCKERFILE.replace("\\\n", " "), re.MULTILINE)


def image_environment():
    return dict(word.split("=", 1) for text in instructions("ENV") for word in shlex.split(text))


def manifest(kind, name):
    (found,) = (m for m in MANIFESTS if (m["kind"], m["metadata"]["name"]) == (kind, name))
    return found["spec"]


def option(command, name):
    (value,) = (word.partition("=")[2] for word in command if word.startswith(f"--{name}="))
    return value
