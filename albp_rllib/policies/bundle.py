"""Policy bundles: a folder with `bundle.json` and ONNX networks, and no pickle."""

import hashlib
import json
import os
import re
import shutil
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from albp_rllib.engine.general.columns import WIDTHS
from albp_rllib.formats.atomic import atomic_path, real_path, require_writable
from albp_rllib.model.errors import InputError, listing
from albp_rllib.model.parsing import parse_document
from albp_rllib.policies.manifest import MANIFEST_FILE, Manifest
from albp_rllib.policies.onnx_network import OnnxNetwork
from albp_rllib.policies.plant import PLANT_WIDTHS, PlantPolicy

if TYPE_CHECKING:
    from mlflow import MlflowClient

    from albp_rllib.engine.general.simulator import Scorer
    from albp_rllib.policies.stored import StoredPolicy

SHIPPED = Path(__file__).parent / "shipped"
SHIPPED_PLANT = Path(__file__).parent / "shipped_plant"
SHIPPED_BY_NAME = {"shipped": SHIPPED, "shipped-plant": SHIPPED_PLANT}
ENCODER_VERSIONS = {"general": tuple(WIDTHS), "paper": (1,), "plant": tuple(PLANT_WIDTHS)}
_EXPORT_AGAIN = "the bundle is damaged, so copy or export it again"


@dataclass(frozen=True, eq=False)
class Policy:
    """A loaded policy bundle. Several threads may use it at once."""

    folder: Path
    """The folder that holds the bundle."""
    manifest: Manifest
    """Its `bundle.json`, with `kind`, `encoder`, `settings` and `provenance`."""
    networks: Mapping[str, OnnxNetwork]
    """Its ONNX networks, by name."""
    plant: PlantPolicy | None = None
    """The weights of a plant policy, and None for the other kinds."""
    uri: str | None = None
    """For a policy from a store, its `models:/NAME/VERSION` or `runs:/RUN_ID/policy`."""

    @property
    def checksum(self) -> str:
        """The SHA-256 of its network, which is the same wherever the policy is kept."""
        return self.manifest.checksum

    @property
    def name(self) -> str:
        """Its `uri`, a shipped policy's name, or else `sha256:` and its checksum."""
        shipped = (name for name, folder in SHIPPED_BY_NAME.items() if folder == self.folder)
        return self.uri or next(shipped, f"sha256:{self.checksum}")

    @property
    def version(self) -> int | None:
        """Its number in the model registry, if it was loaded from there."""
        match = re.fullmatch(r"models:/[^/]+/(\d+)", self.uri or "")
        return int(match[1]) if match else None

    @property
    def run_id(self) -> str | None:
        """The MLflow run that trained it, if its bundle records one."""
        run_id = self.manifest.provenance.get("run_id")
        return run_id if isinstance(run_id, str) else None

    def write(self, folder: str | Path) -> None:
        """Write its bundle, whole or not at all.

        Args:
            folder: A folder that is new, empty or holds an older bundle.
        """
        networks = {name: network.model for name, network in self.networks.items()}
        write_bundle(Path(os.path.expanduser(folder)), self.manifest, networks)

    @cached_property
    def scorer(self) -> "Scorer":
        """The scorer of candidate tasks, for a general policy."""
        from albp_rllib.policies.compiled import scorer_of

        return scorer_of(self.networks["general"], self.manifest.encoder)


def load_policy(path: str | Path | None = None, tracking_uri: str | None = None) -> Policy:
    """Load a trained policy, so that many calls of `solve` can share it.

    Args:
        path: The folder that `export` wrote, `models:/NAME/VERSION`, `models:/NAME@ALIAS`
            or `runs:/RUN_ID/policy`, where a sweep's id means its best trial. "shipped-plant"
            names the shipped plant policy and "shipped" the general one, unless a bundle has that
            path. The default is the shipped general policy.
        tracking_uri: The MLflow store that holds the model or the run. By default it is
            `MLFLOW_TRACKING_URI`, or else `./albp-runs`.

    Returns:
        The policy, with its files verified against their checksums.

    Raises:
        InputError: The name stands for no bundle, a damaged one, or one of a newer version.
    """
    if path is None:
        return _shipped(SHIPPED)
    from albp_rllib.policies.stored import is_stored, locate, store_client

    if is_stored(path):
        client = store_client(tracking_uri)
        return fetch_policy(client, locate(client, str(path)))
    if is_shipped(path):
        return _shipped(SHIPPED_BY_NAME[str(path)])
    return _read_bundle(Path(os.path.expanduser(path)))


def _read_bundle(folder: Path) -> Policy:
    manifest = _read_manifest(folder)
    networks = {name: _read_network(folder, name, manifest) for name in manifest.networks}
    plant = _plant_policy(folder, manifest, networks) if manifest.kind == "plant" else None
    return Policy(folder, manifest, networks, plant)


def is_shipped(name: str | Path) -> bool:
    return str(name) in SHIPPED_BY_NAME and not os.path.exists(Path(name, MANIFEST_FILE))


def fetch_policy(client: "MlflowClient", stored: "StoredPolicy") -> Policy:
    from albp_rllib.policies.stored import download

    folder = download(client, stored.uri)
    try:
        policy = replace(load_policy(folder), uri=stored.uri)
        if stored.checksum not in (None, policy.checksum):
            raise InputError(f"it is not the network that was registered; {_EXPORT_AGAIN}")
    except InputError as error:
        shutil.rmtree(folder, ignore_errors=True)
        source = (error.source or str(folder)).replace(str(folder), stored.uri)
        raise InputError(error.faults, source) from None
    return policy


@cache
def _shipped(folder: Path) -> Policy:
    return _read_bundle(folder)


def shipped_plant_policy() -> Policy:
    return _shipped(SHIPPED_PLANT)


def shipped_like(policy: Policy) -> Policy:
    """The shipped policy that this one is compared with."""
    return _shipped(SHIPPED_PLANT if policy.plant else SHIPPED)


def checksums(networks: Mapping[str, bytes]) -> dict[str, str]:
    return {name: hashlib.sha256(model).hexdigest() for name, model in networks.items()}


def require_bundle_folder(folder: Path) -> Manifest | None:
    """Raise unless a bundle may be written there, and return the manifest it replaces, if any.

    It may replace another bundle, but nothing else.
    """
    path, fix = real_path(folder), "a bundle needs a new or empty folder"
    require_writable(folder)
    try:
        names, listed = _names_and_manifest(path)
    except FileNotFoundError:
        return None
    except NotADirectoryError:
        raise InputError(f"is a file; {fix}", folder) from None
    networks = listed.get("networks") if isinstance(listed, dict) else None
    bundle_files = (
        [MANIFEST_FILE, *(f"{n}.onnx" for n in networks)] if isinstance(networks, dict) else []
    )
    if others := sorted(names - {*bundle_files}):
        raise InputError(f"holds other files ({listing(others, 3)}); {fix}", folder)
    if names and os.path.islink(os.path.expanduser(folder)):
        fix = "name that folder to replace it, or export to a new one and move the link"
        raise InputError(f"is a link to the bundle in {path}; {fix}", folder)
    with suppress(InputError):
        return parse_document(Manifest, listed) if names else None
    return None


def _names_and_manifest(folder: Path) -> tuple[set[str], object]:
    """The folder's file names and parsed manifest, read again if an export replaces it."""
    while True:
        before, names, listed = folder.stat(), set(os.listdir(folder)), None
        with suppress(OSError, ValueError, RecursionError):
            listed = json.loads((folder / MANIFEST_FILE).read_bytes())
        after = folder.stat()
        if (before.st_ino, before.st_ctime_ns) == (after.st_ino, after.st_ctime_ns):
            return names, listed


def write_bundle(folder: Path, manifest: Manifest, networks: Mapping[str, bytes]) -> None:
    require_bundle_folder(folder)
    with atomic_path(folder) as draft:
        draft.mkdir()
        for name, model in networks.items():
            (draft / f"{name}.onnx").write_bytes(model)
        text = json.dumps(manifest.to_dict(), indent=2) + "\n"
        (draft / MANIFEST_FILE).write_text(text, encoding="utf-8")


def _read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST_FILE
    try:
        data = json.loads(path.read_bytes())
    except OSError as error:
        fix = "give the folder that `albp export` wrote"
        raise InputError(f"no readable {MANIFEST_FILE} ({error.strerror}); {fix}", folder) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON ({error}); {_EXPORT_AGAIN}", path) from None
    manifest = parse_document(Manifest, data, path)
    if manifest.encoder not in ENCODER_VERSIONS[manifest.kind]:
        fault = f"encoder: version {manifest.encoder} is unknown here; upgrade albp-rllib"
        raise InputError(fault, path)
    is_paper = manifest.kind == "paper"
    complete = (
        manifest.line and manifest.networks if is_paper else manifest.kind in manifest.networks
    )
    if not complete or not all(re.fullmatch(r"\w+", name) for name in manifest.networks):
        raise InputError(f"its networks or line do not fit its kind; {_EXPORT_AGAIN}", path)
    return manifest


def _plant_policy(
    folder: Path, manifest: Manifest, networks: Mapping[str, OnnxNetwork]
) -> PlantPolicy:
    try:
        return PlantPolicy.of(manifest, networks["plant"])
    except (LookupError, TypeError, ValueError) as error:
        fault = f"its settings and network make no plant policy ({error}); {_EXPORT_AGAIN}"
        raise InputError(fault, folder) from None


def _read_network(folder: Path, name: str, manifest: Manifest) -> OnnxNetwork:
    path = folder / f"{name}.onnx"
    try:
        model = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); {_EXPORT_AGAIN}", path) from None
    if checksums({name: model})[name] != manifest.networks[name]:
        raise InputError(f"does not match its checksum; {_EXPORT_AGAIN}", path)
    return OnnxNetwork(model, path, is_shipped=folder in SHIPPED_BY_NAME.values())
