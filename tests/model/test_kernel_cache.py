"""A kernel runs whatever state its cache is in."""

import os
import subprocess
import sys

import pytest

SCRIPT = """
from albp_rllib.model.kernels.jit import entry

@entry
def double(number):
    return 2 * number

print(double(21), "loaded" if double.stats.cache_hits else "compiled")
"""


@pytest.fixture
def run(tmp_path):
    for name in ("install", "tmp"):
        (tmp_path / name).mkdir()
    (tmp_path / "install/kernel.py").write_text(SCRIPT)
    places = {"HOME": "/dev/null", "XDG_CACHE_HOME": "/dev/null", "NUMBA_CACHE_DIR": ""}
    environment = os.environ | places | {"TMPDIR": str(tmp_path / "tmp")}

    def run(*before):
        command = [*before, sys.executable, tmp_path / "install/kernel.py"]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        if done.stderr.startswith(("unshare:", "mount:")):
            pytest.skip("a read-only folder needs a mount namespace")
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return run


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_cache_file_that_was_cut_short_is_written_again(run, tmp_path, suffix):
    assert run() == "42 compiled"
    next(tmp_path.rglob(f"*.{suffix}")).write_bytes(b"")
    assert [run(), run()] == ["42 compiled", "42 loaded"]


@pytest.mark.parametrize("precompiled", [False, True])
def test_a_read_only_install_needs_no_home(run, tmp_path, precompiled):
    script = 'mount --bind -o ro "$0" "$0" && exec "$@"'
    read_only = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, tmp_path / "install"]
    assert run(*[] if precompiled else read_only) == "42 compiled"
    assert run(*read_only) == "42 loaded"
    assert any((tmp_path / "tmp").rglob("*.nbi")) != precompiled
