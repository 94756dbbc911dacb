import json
from pathlib import Path

import pytest

from tests.recorded import LINES, record

RECORDED = json.loads((Path(__file__).parents[1] / "samples/recorded-schedules.json").read_text())


@pytest.mark.parametrize("name", LINES)
def test_lines_and_their_schedules_are_those_of_the_first_release(name):
    assert record(name) == RECORDED[name]
