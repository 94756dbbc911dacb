import html
import json
import re
import shutil
import subprocess
from itertools import combinations
from xml.etree import ElementTree

import pytest
from matplotlib.image import imread

from albp_rllib import InputError, Line, Schedule, State, check, read_line
from albp_rllib.formats.notices import InputWarning
from albp_rllib.model.lines.precedence import linked_groups, predecessor_indices
from albp_rllib.model.timeline import Timeline
from albp_rllib.plots.gantt import write_gantt
from albp_rllib.plots.graphs.layout import lay_out
from albp_rllib.plots.schedules.critical_path import critical_path
from albp_rllib.plots.schedules.resources import profiles

NAME = "</title><i>$é$ &"
LINE = Line(
    name=NAME,
    horizon=12,
    resources=[{"id": "crane", "kind": "reusable", "stock": 1}, {"id": "bolts", "stock": 9}],
    stations=[{"id": "bench", "capacity": 2}, {"id": "rig", "closed": [[0, 1], [11, None]]}],
    tasks=[
        {"id": "old", "duration": 1, "needs": {"bolts": 2}},
        {"id": "a", "name": NAME, "duration": 4, "needs": {"crane": 1, "bolts": 3}},
        {"id": "b", "duration": 2, "deadline": 2},
        {"id": "c", "duration": 3, "needs": {"crane": 1}},
        {"id": "d", "duration": 2, "after": ["c"], "deadline": 11},
        {"id": "e\x07", "duration": 0, "after": ["d"]},
    ],
)
STATE = State(now=1, done=["old"], down=[{"station": "rig", "until": 3}])
ENTRIES = [("a", "bench", 1, 5), ("b", "bench", 1, 3), ("c", "rig", 5, 8), ("d", "bench", 8, 10)]
SCHEDULE = Schedule(
    makespan=10,
    tasks=[
        dict(zip(("id", "station", "start", "end"), entry, strict=True))
        for entry in [*ENTRIES, ("e\x07", "rig", 10, 10)]
    ],
    late=[{"id": "b", "deadline": 2, "end": 3}],
)
SVG = "{http://www.w3.org/2000/svg}"
HOVER = """<script>
  const box = document.querySelector('[data-task="1"]').getBoundingClientRect();
  const point = {clientX: box.x + box.width / 2, clientY: box.y + box.height / 2, bubbles: true};
  document.elementFromPoint(point.clientX, point.clientY)
    .dispatchEvent(new PointerEvent("pointermove", point));
  document.body.dataset.seen = JSON.stringify({
    tip: tip.hidden ? null : tip.textContent,
    lit: document.querySelectorAll(".hovered").length,
    heading: document.querySelector("h1").textContent,
    injected: document.querySelectorAll("i").length,
    loaded: performance.getEntriesByType("resource").length,
  });
</script>"""


def test_lanes_critical_path_and_resource_use():
    assert check(LINE, SCHEDULE, STATE, allow_late=True) == []
    timeline = Timeline(LINE, SCHEDULE, STATE)
    assert {timeline.lanes["a"], timeline.lanes["b"]} == {0, 1}
    assert critical_path(timeline) == {"a", "c", "d", "e\x07"}
    assert [(profile.times, profile.levels) for profile in profiles(timeline)] == [
        ([1, 5, 8, 10], [1, 1, 0, 0]),
        ([1, 10], [4, 4]),
    ]


@pytest.mark.parametrize(
    ("view", "words"),
    [
        ("stations", {f"a: {NAME}", "closed", "down", "missed deadline", "horizon", "milestone"}),
        ("tasks", {f"a: {NAME}", "rig", "deadline", "critical path"}),
        ("resources", {"crane: 78% of 1 in use on average", "bolts: 4 of 9 left at the end"}),
        ("loads", {"bench", "time left 9"}),
        ("graph", {f"a: {NAME}", "5–8", "done"}),
    ],
)
def test_each_view_is_valid_svg_with_names_as_typed(tmp_path, view, words):
    write_gantt(LINE, SCHEDULE, tmp_path / "chart.svg", STATE, view)
    texts = {text.text for text in ElementTree.parse(tmp_path / "chart.svg").iter(f"{SVG}text")}
    assert words <= texts


def test_a_png_says_when_its_font_lacks_a_letter(tmp_path):
    with pytest.warns(InputWarning, match="lacks some letters"):
        write_gantt(LINE.model_copy(update={"name": "组装"}), SCHEDULE, tmp_path / "a.png", STATE)
    assert imread(tmp_path / "a.png").std() > 0.05


def test_a_line_of_one_milestone_can_be_drawn(tmp_path):
    line = Line(stations=[{"id": "w"}], tasks=[{"id": "a", "duration": 0}])
    schedule = Schedule(tasks=[{"id": "a", "station": "w", "start": 0, "end": 0}])
    write_gantt(line, schedule, tmp_path / "report.html")
    assert (tmp_path / "report.html").read_text().count("<svg") == 4
    with pytest.raises(InputError, match="no resources"):
        write_gantt(line, schedule, tmp_path / "chart.png", view="resources")
    with pytest.raises(InputError, match=r"end it in \.png"):
        write_gantt(line, schedule, tmp_path / "chart.gif")


@pytest.mark.parametrize("name", ["ebike", "assembly:1", "project:2"])
def test_the_graph_runs_left_to_right_and_no_tasks_overlap(name):
    line = read_line(name)
    layout = lay_out(linked_groups(line.tasks), predecessor_indices(line.tasks))
    assert len(layout.tasks) == len(line.tasks)
    assert len(layout.links) == sum(len(task.after) for task in line.tasks)
    assert all(link[0][0] < link[-1][0] for link in layout.links)
    pairs = combinations(layout.tasks.values(), 2)
    assert all(max(abs(x - u), abs(y - v)) > 0.99 for (x, y), (u, v) in pairs)


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_the_report_shows_details_on_hover_in_a_browser(tmp_path):
    write_gantt(LINE, SCHEDULE, page := tmp_path / "report.html", STATE)
    page.write_text(page.read_text("utf-8").replace("</body>", HOVER + "</body>"), "utf-8")
    command = [
        *("chromium", "--headless", "--no-sandbox", "--disable-gpu", "--window-size=1280,900"),
        *("--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"),
        *(f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom", page.as_uri()),
    ]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120).stdout
    assert json.loads(html.unescape(re.search('data-seen="([^"]*)"', dom)[1])) == {
        "tip": f"a: {NAME}\nbench, from 1 to 5\non the critical path\nneeds 1 crane, 3 bolts",
        "lit": 4,
        "heading": NAME,
        "injected": 0,
        "loaded": 0,
    }
