import re
from xml.etree import ElementTree

import pytest

from albp_rllib import InputError, Line, Schedule, State, check, read_line
from albp_rllib.model.lines.expansion import expand
from albp_rllib.model.timeline import Timeline
from albp_rllib.plots.canvas import chart_style
from albp_rllib.plots.gantt import write_gantt
from albp_rllib.plots.schedules.colours import PALETTE, colours_of
from albp_rllib.plots.schedules.critical_path import critical_path
from albp_rllib.plots.schedules.gantt_charts import gantt_by_station
from albp_rllib.plots.schedules.picture import Picture
from albp_rllib.plots.schedules.resources import profiles
from albp_rllib.plots.schedules.utilisation import utilisations

SVG = "{http://www.w3.org/2000/svg}"
ODD = "_<b>\"$x$'="
DAY = 1440


def plan(*entries):
    keys = ("id", "station", "start", "end")
    return Schedule(tasks=[dict(zip(keys, entry, strict=True)) for entry in entries])


def plant(**changes):
    """Time 0 is Monday at 08:00. The stations close at 480, and the crew's lunch is 240 to 300."""
    parts = {
        "start": "2027-03-01T08:00",
        "unit": "minutes",
        "calendars": [
            {"id": "days", "week": {"mon-fri": "08:00-16:00"}},
            {"id": "crew", "week": {"mon-fri": ["08:00-12:00", "13:00-16:00"]}},
        ],
        "resources": [
            {"id": "fitter", "kind": "reusable", "stock": 1, "calendar": "crew"},
            {"id": "motors", "stock": 1, "deliveries": [[600, 4]]},
        ],
        "stations": [
            {"id": "paint", "calendar": "days", "setup": 60, "family": "red", "transport": 10},
            {"id": "fit", "calendar": "days"},
        ],
        "products": [
            {
                "id": name,
                "tasks": [
                    {"id": "coat", "duration": {"paint": time}, "family": family},
                    {
                        "id": "fit",
                        "duration": {"fit": 120},
                        **{"after": ["coat"], "lag": 20, "pausable": True},
                        "needs": {"fitter": 1, "motors": 1},
                    },
                ],
            }
            for name, family, time in (("cart", "red", 150), ("=bench", "blue", 400))
        ],
        "orders": [
            {"id": "A", "product": "cart", "due": 400},
            {"id": ODD, "product": "=bench", "due": "2027-03-02T15:00", "weight": 2},
        ],
    }
    return Line(**parts | changes)


LINE = plant()
ENTRIES = [
    ("A/1/coat", "paint", 0, 150),
    ("A/1/fit", "fit", 180, 360),
    (f"{ODD}/1/coat", "paint", DAY, DAY + 400),
    (f"{ODD}/1/fit", "fit", DAY + 430, 2 * DAY + 70),
]
SCHEDULE = plan(*ENTRIES)
STATE = State(
    now=200,
    done=[{"id": "A/1/coat", "station": "paint", "end": 150}],
    running=[{"id": "A/1/fit", "station": "fit", "remaining": 100}],
    down=[{"station": "paint", "until": 230}],
    changeovers=[{"station": "paint", "family": "blue", "remaining": 15}],
)
REST = plan(("A/1/fit", "fit", 200, 360), *ENTRIES[2:])


def texts(path):
    return {text.text for text in ElementTree.parse(path).iter(f"{SVG}text")}


def drawn(line, schedule):
    with chart_style():
        return gantt_by_station(Picture(Timeline(line, schedule))).axes[0]


def test_the_samples_can_be_carried_out():
    assert check(LINE, SCHEDULE) == check(LINE, REST, STATE) == []


def test_a_setup_lies_in_the_last_open_time_before_its_task():
    assert Timeline(LINE, SCHEDULE).setups == {f"{ODD}/1/coat": (60, 420, 480)}
    later = plan(*ENTRIES[:2], (f"{ODD}/1/coat", "paint", DAY + 20, DAY + 420))
    assert Timeline(LINE, later).setups == {f"{ODD}/1/coat": (60, 440, DAY + 20)}


def test_a_changeover_that_has_begun_goes_on_once_its_station_is_repaired():
    assert Timeline(LINE, REST, STATE).setups == {f"{ODD}/1/coat": (15, 230, 245)}


def test_a_bar_narrows_while_only_its_crew_is_away():
    bars = next(shapes for shapes in drawn(LINE, SCHEDULE).collections if any(shapes.get_urls()))
    corners = bars.get_paths()[bars.get_urls().index("#task-1")].vertices
    assert sorted({x for x, y in corners if abs(y - 1.5) < 0.1}) == [240, 300]
    assert sorted({x for x, _ in corners}) == [180, 240, 300, 360]


def test_hover_details_tell_of_the_order_the_dates_and_the_setup():
    details = Picture(Timeline(LINE, SCHEDULE)).details
    assert details[2].split("\n") == [
        f"{ODD}/1/coat",
        "paint, from Tue 2027-03-02 08:00 to Tue 2027-03-02 14:40",
        "set-up 1 h, from Mon 2027-03-01 15:00",
        f"order {ODD}: 1 × =bench",
        "due Tue 2027-03-02 15:00, late by 18 h 10 min",
        "family blue",
    ]
    assert "works 2 h, pauses 1 h\n" in details[1]
    assert "after A/1/coat (lag 20 min)" in details[1]


@pytest.mark.parametrize(
    ("view", "words"),
    [
        ("stations", {ODD, f"{ODD} +18 h 10 min", "set-up", "paused", "closed", "work past due"}),
        ("stations", {"down", "due, late", "due, on time", "Tue 2027-03-02"}),
        ("orders", {f"{ODD}: 1 × =bench", "18 h 10 min late", "40 min early"}),
        ("tasks", {f"{ODD}/1/fit · fit", "due, late"}),
        ("resources", {"motors: 3 of 5 left at the end", "delivery", "closed"}),
        ("loads", {"50% work, 2% set-up", "crew away", "open time (hours)"}),
        ("graph", {"=bench", "coat", "6 h 40 min"}),
    ],
)
def test_each_view_of_a_plant_in_mid_shift(tmp_path, view, words):
    write_gantt(LINE, REST, tmp_path / "chart.svg", STATE, view)
    assert words <= texts(tmp_path / "chart.svg")


def test_loads_and_crews_are_measured_in_open_time():
    timeline = Timeline(LINE, SCHEDULE)
    paint, fit = utilisations(Picture(timeline)).values()
    assert (sum(paint.work.values()), paint.setup, paint.open) == (550, 60, 1030)
    assert (sum(fit.work.values()), fit.held) == (240, 60)
    fitter, motors = profiles(timeline)
    assert fitter.strain == 240 / 910
    assert (motors.times, motors.levels) == ([0, 180, 600, 1870, 2950], [1, 0, 4, 3, 3])


def test_the_report_has_the_cost_and_the_orders_with_names_as_text(tmp_path):
    write_gantt(LINE, SCHEDULE.model_copy(update={"lower_bound": 900}), tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text("utf-8")
    assert dict(re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", page)).items() >= {
        ("Cost", str(2950 + 10 * 2 * 1090)),
        ("Lower bound on cost", "900"),
        ("Late orders", "1 of 2"),
        ("Weighted tardiness", "1 d 12 h 20 min"),
        ("Set-up time", "1 h"),
    }
    assert re.findall("<td>(.*?)</td>", page)[:7] == [
        *("_&lt;b&gt;&quot;$x$&#x27;=", "=bench", "1", "2"),
        *("Wed 2027-03-03 09:10", "Tue 2027-03-02 15:00", "18 h 10 min"),
    ]
    assert "<b>" not in page


def test_a_finished_plant_can_be_drawn(tmp_path):
    state = State(now=3000, done=[entry[0] for entry in ENTRIES])
    write_gantt(LINE, plan(), tmp_path / "a.html", state)
    assert (tmp_path / "a.html").read_text("utf-8").count("<td>done</td>") == 2


def test_the_critical_path_crosses_a_setup_a_night_a_lag_and_transport():
    relaxed = plant(orders=[{"id": "A", "product": "cart"}, {"id": ODD, "product": "=bench"}])
    expected = {"A/1/coat", f"{ODD}/1/coat", f"{ODD}/1/fit"}
    assert critical_path(Timeline(relaxed, SCHEDULE)) == expected
    dawdling = plan(*ENTRIES[:3], (f"{ODD}/1/fit", "fit", DAY + 431, 2 * DAY + 71))
    assert critical_path(Timeline(relaxed, dawdling)) == {f"{ODD}/1/fit"}


def test_there_is_no_critical_path_while_an_order_is_late():
    assert critical_path(Timeline(LINE, SCHEDULE)) == set()


def test_colours_go_by_order_until_they_run_out():
    def legend(count, colour=None):
        orders = [{"id": f"o{n}", "product": ("cart", "=bench")[n % 2]} for n in range(count)]
        line = plant(orders=orders, resources=[*LINE.resources[:1], {"id": "motors", "stock": 99}])
        return list(colours_of(expand(line), colour).legend.values())

    assert legend(3) == ["o0", "o1", "o2"]
    assert legend(3, "product") == legend(len(PALETTE) + 1) == ["cart", "=bench"]
    assert legend(len(PALETTE) + 1, "order")[:2] == [f"o0, o{len(PALETTE)}", "o1"]


def test_one_product_without_orders_is_coloured_by_crew_and_has_no_orders_view(tmp_path):
    line = read_line("ebike")
    assert {"fitter", "electrician"} <= set(colours_of(expand(line)).legend.values())
    with pytest.raises(InputError, match="no orders or due dates"):
        write_gantt(line, plan(), tmp_path / "a.png", view="orders")


@pytest.mark.parametrize(("years", "most_spans"), [(1, 400), (30, 0), (7000, 0)])
def test_years_in_seconds_draw_few_closed_spans(tmp_path, years, most_spans):
    line = Line(
        start="2027-03-01T08:00",
        unit="seconds",
        calendars=LINE.calendars,
        stations=[{"id": "w", "calendar": "crew"}],
        tasks=[{"id": "a", "duration": 60, "pausable": True, "due": 0}],
    )
    schedule = plan(("a", "w", 0, years * 364 * 86400))
    shaded = sum(len(patch.get_path()) // 5 for patch in drawn(line, schedule).patches)
    assert most_spans / 2 <= shaded <= most_spans
    write_gantt(line, schedule, tmp_path / "a.html")
    assert (tmp_path / "a.html").stat().st_size < 400_000


def test_a_long_order_book_gets_a_row_for_each_lot(tmp_path):
    line = Line(
        stations=[{"id": "w"}],
        products=[{"id": "p", "tasks": [{"id": f"t/{n}", "duration": 1} for n in range(100)]}],
        orders=[{"id": "a/b", "product": "p", "quantity": 4}],
    )
    schedule = plan(*((task.id, "w", n, n + 1) for n, task in enumerate(expand(line).tasks)))
    write_gantt(line, schedule, tmp_path / "a.svg", view="tasks")
    assert {"a/b/1", "a/b/4"} <= texts(tmp_path / "a.svg")
