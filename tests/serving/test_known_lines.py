import json

import numpy as np

from albp_rllib import Line, read_line
from albp_rllib.engine.random_state import random_state
from albp_rllib.model.problem import Problem
from albp_rllib.serving.known_lines import MOST_LINES, KnownLines


def named(name):
    document = read_line("paper").to_dict() | {"name": str(name)}
    return json.dumps({"line": document, "state": {"now": 3}}), Line.from_dict(document)


def test_the_line_that_was_used_longest_ago_is_forgotten():
    lines = KnownLines()
    kept = [lines.remember(*named(number)) for number in range(MOST_LINES)]
    known, rest = lines.recall(named(0)[0])
    assert (known, rest["state"]) == (kept[0], {"now": 3})
    lines.remember(*named("new"))
    assert lines.recall(named(1)[0]) is None
    assert lines.recall(named(0)[0])[0] is kept[0]


def test_a_kept_table_bears_no_trace_of_an_earlier_state():
    line, rng = read_line("workshop"), np.random.default_rng(0)
    known = KnownLines().remember(json.dumps({"line": line.to_dict()}), line)
    for state in [*(random_state(line, rng, down=1) for _ in range(3)), None]:
        kept, fresh = Problem.from_table(line, known.table(), state), Problem.of(line, state)
        for name in ("duration", "release", "deadline", "need", "stock", "predecessors"):
            np.testing.assert_equal(getattr(kept, name), getattr(fresh, name))
