import subprocess
import sys

import pytest


@pytest.fixture
def albp(tmp_path):
    def run(*arguments):
        command = [sys.executable, "-m", "albp_rllib", *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert "Traceback" not in done.stderr
        return done

    return run
