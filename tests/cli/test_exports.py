"""From an export to a plan on the command line."""

import json
import shlex

from tests.formats.exports import START, valves


def test_the_question_of_priorities_offers_a_command_for_each_answer(albp, tmp_path):
    valves(tmp_path)
    refused = albp("check", "valves", "--start", START, "--write-mapping", "m.yaml")
    commands = dict(line.split(": albp ") for line in refused.stderr.splitlines()[1:])
    assert (refused.returncode, len(commands), (tmp_path / "m.yaml").exists()) == (2, 3, False)
    checked = albp(*shlex.split(commands["if the lowest is the most urgent"]))
    assert "orders: sales-orders.csv, 3 rows: id = 'Order'" in checked.stderr

    files = [f"valves/{file.name}" for file in sorted((tmp_path / "valves").iterdir())]
    options = "--mapping", "m.yaml"
    solved = albp("solve", *files, *options, "--method", "rule", "--out", "plan.csv", "--json")
    assert len(json.loads(solved.stdout)["orders"]) == 3
    assert "Waterworks" in (tmp_path / "plan.csv").read_text()
    assert "a valid schedule" in albp("check", *files, "plan.csv", *options).stdout
    assert "a valid line" in albp("check", *files, *options).stdout
    assert "12 tasks" in albp("convert", *files, "line.json", *options).stdout
