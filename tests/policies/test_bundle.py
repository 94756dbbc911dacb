import json
import shutil

import pytest

from albp_rllib import InputError, load_policy
from albp_rllib.policies.bundle import SHIPPED, write_bundle


@pytest.fixture
def bundle(tmp_path):
    return shutil.copytree(SHIPPED, tmp_path / "bundle")


def test_the_shipped_bundle_is_small_holds_no_pickle_and_records_its_recipe():
    assert {path.name for path in SHIPPED.iterdir()} == {"bundle.json", "general.onnx"}
    assert sum(path.stat().st_size for path in SHIPPED.iterdir()) < 1_000_000
    assert {"overrides", "seed"} <= set(load_policy().manifest.provenance)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": "albp-bundle/3"}, "upgrade"),
        ({"encoder": 99}, "upgrade"),
        ({"networks": {}}, "damaged"),
        ({"networks": {"general": "0", "../other": "0"}}, "damaged"),
        ({"kind": "paper", "encoder": 1}, "damaged"),
    ],
)
def test_a_newer_or_altered_manifest_is_refused(bundle, change, words):
    manifest = bundle / "bundle.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | change))
    with pytest.raises(InputError, match=words):
        load_policy(bundle)


@pytest.mark.parametrize("name", ["bundle.json", "general.onnx"])
def test_a_cut_off_or_missing_file_is_named(bundle, name):
    (bundle / name).write_bytes((bundle / name).read_bytes()[:50])
    with pytest.raises(InputError, match=f"{name}.*damaged"):
        load_policy(bundle)
    (bundle / name).unlink()
    with pytest.raises(InputError, match=name):
        load_policy(bundle)


def test_a_bundle_replaces_a_bundle_but_never_other_files(bundle):
    manifest, networks = load_policy().manifest, {"general": (bundle / "general.onnx").read_bytes()}
    write_bundle(bundle, manifest, networks)
    assert load_policy(bundle).manifest == manifest
    (bundle / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="other files"):
        write_bundle(bundle, manifest, networks)
    assert (bundle / "notes.txt").read_text() == "mine"


def test_the_shipped_plant_policy_passes_the_probes_that_a_users_must(tmp_path):
    shipped = load_policy("shipped-plant")
    shipped.write(tmp_path / "copy")
    assert (load_policy(tmp_path / "copy").plant.weights == shipped.plant.weights).all()
