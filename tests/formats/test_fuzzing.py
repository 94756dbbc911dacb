import subprocess
import sys

import pytest

from tests.formats.fuzzing import ROOT


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_a_damaged_file_gives_a_document_or_an_input_error():
    command = [sys.executable, "-m", "tests.formats.fuzzing", "1000x"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.stdout == "0 of 1000 files failed\n", done.stdout + done.stderr
