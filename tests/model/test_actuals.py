"""What a plan makes of the floor's reports."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from albp_rllib import InputError, Line, State, check, state_at
from albp_rllib.model.lines.expansion import expand
from albp_rllib.model.problem import Problem
from albp_rllib.model.states.actuals.settling import settle
from albp_rllib.planning.states import rest_of
from albp_rllib.solvers.rules import solve_by_rule
from tests.actuals import VALVE, order, quantities, replan, reported, row, says, shop, spans, taps
from tests.factories import person
from tests.plants import ALL_FEATURES, plants

TURN, SEAL = "A/1/10", "A/1/20"
PART, FIT = "A/1/valve/", "A/1/fit"


def with_steps(first=None, second=None, **keys):
    tasks = [VALVE["tasks"][0] | (first or {}), VALVE["tasks"][1] | (second or {})]
    return shop(*keys.pop("orders", ()), products=[VALVE | {"tasks": tasks}], **keys)


def test_a_lot_goes_on_with_its_good_units():
    state = reported({"order": "A", "task": 10, "start": 0, "end": 110, "good": 8, "scrap": 2})
    schedule = replan(shop(), state)
    assert (schedule.makespan, quantities(schedule)) == (168, {SEAL: 8})
    assert schedule.notes[1:] == [
        "order 'A' will yield 8 of its 10 units: 2 scrapped at 'A/1/10'; add an order for 2 of "
        "'valve', or deliver it short"
    ]
    assert Problem.of(shop(), state).stock.tolist() == [30, 80]
    assert settle(shop(), state).line.tasks[1].needs == {"seal": 16}


def test_a_running_step_has_its_open_units_left_and_all_before_it_is_done():
    schedule = replan(shop(), reported(row(SEAL, good=4, start=90), row("Z/1/10", 30, 5)))
    assert spans(schedule) == {SEAL: (120, 156)}
    assert says(schedule, "no order 'Z'") and says(schedule, "'A/1/10' is taken to be done")


@pytest.mark.parametrize(
    ("rows", "planned", "words"),
    [
        ([row(TURN, 60, 6)], {TURN: 4, SEAL: 10}, "stopped after 6 of its 10 units"),
        ([row(TURN, 60, 5, 1)], {TURN: 4, SEAL: 9}, "will yield 9"),
        ([row(TURN, 60, 6), row(TURN, 100, 3, 1)], {SEAL: 9}, "1 scrapped"),
        ([row(TURN, 60, 5), row(TURN, 60, 5)], {TURN: 5, SEAL: 10}, "counts once"),
        ([row(TURN, 60, 5), row(TURN, 60, -5), row(TURN, 60, 5)], {TURN: 5, SEAL: 10}, "other 5"),
        ([row(TURN, 100, scrap=3)], {SEAL: 7}, "will yield 7"),
        ([row(TURN, good=3, start=0), row(TURN, 90, 6, start=0)], {TURN: 4, SEAL: 10}, "after 6"),
        ([row(TURN, 100, 0, 10)], {}, "will yield 0 of its 10"),
        ([row(TURN, 60, 6), row(SEAL, start=70)], {SEAL: 6}, "4 not reported at 'A/1/10'"),
        ([row(TURN, 60, 6), row(SEAL, good=8)], {SEAL: 10}, "only 6 good"),
        ([row(TURN, good=6), row(SEAL, good=1)], {SEAL: 10}, "still reported as running"),
        ([row(TURN, 100, 14)], {SEAL: 10}, "only 10 went in"),
        ([row(TURN, 500, 10)], {SEAL: 10}, "so it ends now"),
        ([row(TURN, 50, 10, start=60)], {SEAL: 10}, "before its start"),
        ([row(TURN, 100, 10, station="lath")], {SEAL: 10}, "did you mean 'lathe'"),
        ([row(TURN, 100, 10, station="bench")], {SEAL: 10}, "which cannot do it"),
        ([row("A/1/100", 100, 10)], {TURN: 10, SEAL: 10}, "no step '100'; did you mean '10'"),
        ([row("A/2/10", 100, 10)], {TURN: 10, SEAL: 10}, "has no lot 2"),
    ],
)
def test_untidy_rows_are_planned_from_and_named(rows, planned, words):
    schedule = replan(shop(), reported(*rows))
    assert quantities(schedule) == planned
    assert says(schedule, words), schedule.notes


def test_one_slip_in_many_rows_is_cut_short():
    notes = settle(shop(), reported(*(row(f"A/1/x{n}", 9) for n in range(8)))).notes
    assert (len(notes), notes[-1]) == (6, "and 3 more unknown tasks")


def test_a_booked_setup_does_not_finish_the_step_before():
    assert quantities(replan(shop(), reported(row(SEAL, 20, 0)))) == {TURN: 10, SEAL: 10}


def test_a_step_goes_on_at_its_last_station_even_if_that_is_not_meant_for_it():
    rows = row(TURN, 40, 4, station="lathe"), row(TURN, good=3, start=80, station="bench")
    entry = replan(shop(), reported(*rows)).tasks[0]
    assert (entry.station, entry.start, entry.end) == ("bench", 120, 150)


@pytest.mark.parametrize(
    ("keys", "left"),
    [
        ({"start": 90}, 110),
        ({"start": 90, "good": 0}, 110),
        ({"start": 60, "good": 0}, 100),
        ({"start": 90, "good": 2}, 80),
        ({}, 140),
        ({"start": "2027-02-28T06:00"}, 10),
    ],
)
def test_the_time_left_follows_the_pieces_or_else_the_clock(keys, left):
    state = settle(with_steps({"fixed": 40}), reported(row(TURN, **keys))).state
    assert state.running[0].remaining == left


def test_closed_time_is_no_progress():
    line = shop(stations=[{"id": "lathe", "closed": [[30, 110]]}, {"id": "bench"}])
    assert settle(line, reported(row(TURN, start=0))).state.running[0].remaining == 60


@pytest.mark.parametrize("obstacle", ["no room", "too few of 'jig'"])
def test_of_two_lots_at_once_the_later_runs_and_the_rest_of_the_other_is_planned(obstacle):
    stations = [{"id": "lathe", "capacity": 1 if obstacle == "no room" else 2}, {"id": "bench"}]
    resources = [{"id": "jig", "kind": "reusable", "stock": 1}, {"id": "seal", "stock": 80}]
    line = with_steps(
        {"needs": {"jig": 1}},
        orders=[order("A"), order("B")],
        stations=stations,
        resources=resources,
    )
    schedule = replan(line, reported(row(TURN, good=7, start=0), row("B/1/10", good=2, start=90)))
    assert (spans(schedule)["B/1/10"], spans(schedule)[TURN]) == ((120, 200), (200, 230))
    assert says(schedule, obstacle)
    past = reported(row(TURN, 100, start=0), row("B/1/10", 110, start=10))
    assert says(replan(line, past), "are reported at once")


def test_steps_with_transfer_lots_run_together_and_stop_together():
    line = with_steps({"transfer": 2})
    schedule = replan(line, reported(row(TURN, good=5, scrap=1), row(SEAL, good=2)))
    assert (spans(schedule), quantities(schedule)[SEAL]) == (
        {TURN: (120, 160), SEAL: (120, 172)},
        9,
    )
    stopped = replan(line, reported(row(TURN, 100, 5, 1), row(SEAL, good=2)))
    assert quantities(stopped) == {TURN: 4, SEAL: 7}


def test_shrunken_lots_share_a_load():
    stations = [{"id": "lathe"}, {"id": "bench", "batch": 12}]
    line = with_steps(
        None,
        {"duration": 0, "fixed": {"bench": 50}},
        stations=stations,
        orders=[order("A"), order("B")],
    )
    assert replan(line, reported(row(TURN, 50, 6, 4), row("B/1/10", 99, 6, 4))).makespan == 170


def test_a_start_before_the_release_stands():
    schedule = replan(shop(order("A", release=500)), reported(row(TURN, good=9, start=30)))
    assert spans(schedule) == {TURN: (120, 130), SEAL: (500, 560)}
    assert says(schedule, "began at 2027-03-01T06:30, before its release")


def test_a_running_task_keeps_its_crew_or_is_given_one():
    people = [person("ann", "cnc"), person("bob", "cnc"), {"id": "seal", "stock": 80}]
    line = with_steps({"needs": {"cnc": 1}}, resources=people)
    named = replan(line, reported(row(TURN, good=1, crew=["bob"])))
    assert (named.tasks[0].crew, named.notes[1:]) == ({"cnc": ["bob"]}, [])
    assert says(replan(line, reported(row(TURN, good=1))), "taken to hold 'ann'")


def test_a_station_has_the_family_of_its_last_task():
    setup = {"black": {"white": "never"}, "white": {"black": 15}}
    tasks = [
        {"id": name, "duration": 5, "family": name[:5]} for name in ("black", "white", "black2")
    ]
    line = Line.from_dict({"stations": [{"id": "booth", "setup": setup}], "tasks": tasks})
    rows = row("white", 20, station="booth"), row("black", 10, station="booth")
    schedule = replan(line, reported(*rows))
    assert schedule.tasks[0].setup == 15 and says(schedule, "is never allowed")
    assert replan(line, reported(*rows, families={"booth": "black"})).tasks[0].setup is None


@pytest.mark.parametrize(
    ("quantity", "planned", "words"),
    [(6, {SEAL: 6}, "quantity has changed"), (12, {TURN: 2, SEAL: 12}, "the other 2 are planned")],
)
def test_an_order_may_have_changed_since(quantity, planned, words):
    schedule = replan(shop(order("A", quantity=quantity)), reported(row(TURN, 100, 10)))
    assert quantities(schedule) == planned and says(schedule, words)


def test_a_count_replaces_consumption_and_past_deliveries():
    bar = {"id": "bar", "stock": 15, "deliveries": [[10, 100], [400, 10]]}
    line = shop(order("A"), order("B"), resources=[bar, {"id": "seal", "stock": 80}])
    assert spans(replan(line, reported(row(TURN, 100))))["B/1/10"][0] == 120
    assert spans(replan(line, reported(row(TURN, 100), stock={"bar": 9})))["B/1/10"][0] == 400


def test_what_a_count_lacks_is_listed_to_buy():
    schedule = replan(shop(), reported(stock={"seal": 15, "sael": 1}))
    assert [
        (purchase.resource, purchase.amount, purchase.needed) for purchase in schedule.purchases
    ] == [("seal", 5, 220)]
    assert says(schedule, "needs 5 more of 'seal'") and says(schedule, "'sael' is neither")


def test_a_count_of_a_tool_replaces_its_stock():
    resources = [{"id": "jig", "kind": "reusable", "stock": 2}, {"id": "seal", "stock": 80}]
    keys = {"resources": resources, "stations": [{"id": "lathe", "capacity": 2}, {"id": "bench"}]}
    line = with_steps({"needs": {"jig": 1}}, orders=[order("A"), order("B")], **keys)
    schedule = replan(line, reported(stock={"jig": 1}))
    assert schedule.makespan == 380 and says(schedule, "only 1 of the 2 'jig'")


def test_more_may_be_consumed_than_was_delivered():
    line = shop(
        resources=[{"id": "bar", "stock": 4, "deliveries": [[400, 6]]}, {"id": "seal", "stock": 20}]
    )
    assert says(replan(line, reported(row(TURN, 100))), "6 more than its stock and deliveries")


@pytest.mark.parametrize(("in_line", "counted", "made"), [(0, 4, 6), (10, 3, 7), (0, 10, None)])
def test_a_count_of_a_component_changes_what_is_made(in_line, counted, made):
    line = taps(order("A", "tap"), stock=in_line)
    assert quantities(replan(line, reported(stock={"valve": counted}))).get(PART + "10") == made


def test_a_count_leaves_a_lot_that_has_begun_as_it_is():
    line = taps(order("A", "tap", due=100), order("B", "tap", due=200))
    planned = quantities(replan(line, reported(row(PART + "10", good=2), stock={"valve": 10})))
    assert planned == {PART + "10": 10, PART + "20": 10, FIT: 10, "B/1/fit": 10}


def test_a_count_includes_the_finished_lots():
    line = taps(order("A", "tap", due=200), order("B", "tap", due=100))
    planned = quantities(replan(line, reported(row(PART + "20", 100, 10), stock={"valve": 13})))
    assert (planned[FIT], planned["B/1/valve/10"]) == (10, 7)


def test_a_short_lot_of_components_shrinks_its_parent_until_more_are_made():
    state = reported(row(PART + "10", 100, 8, 2))
    schedule = replan(taps(order("A", "tap")), state)
    assert quantities(schedule) == {PART + "20": 8, FIT: 8}
    assert says(schedule, "has only 8 of the 10 'valve'") and says(schedule, "2 are missing")
    mended = replan(taps(order("A", "tap"), order("S", quantity=2, for_stock=True)), state)
    assert quantities(mended)[FIT] == 10 and spans(mended)[FIT][0] >= spans(mended)["S/1/20"][1]


@pytest.mark.parametrize(
    ("good", "stock", "units"),
    [(3, {}, 8), (8, {}, 10), (3, {"valve": 0}, 8), (3, {"valve": 5}, 10)],
)
def test_a_running_parent_lacks_what_its_lot_lost_unless_the_floor_shows_more(good, stock, units):
    state = reported(row(PART + "20", 100, 8, 2), row(FIT, good=good), stock=stock)
    assert quantities(replan(taps(order("A", "tap")), state)) == {FIT: units}


def test_scrap_in_a_lot_for_stock_is_made_up_by_lots_that_have_not_begun():
    line = taps(order("A", "tap"), order("S", for_stock=True))
    assert quantities(replan(line, reported(row("S/1/10", 100, 7, 3))))[PART + "10"] == 3


def test_a_rush_order_does_not_get_the_stock_that_is_used_up():
    line = taps(order("A", "tap", due=900), order("rush", "tap", due=100), stock=10)
    schedule = replan(line, reported(row(FIT, 100)))
    assert quantities(schedule)["rush/1/valve/10"] == 10 and says(schedule, "from stock")


def test_components_and_earlier_orders_precede_a_reported_task():
    line = taps(order("B"), order("A", "tap", after=["B"]))
    assert spans(replan(line, reported(row(FIT, good=4)))) == {FIT: (120, 126)}


def test_the_other_keys_are_refused_as_ever_and_pins_hold():
    line, rows = shop(order("A"), order("B")), [row(TURN, 100, 8, 2)]
    with pytest.raises(InputError, match="'B/1/20' is done before its predecessor"):
        State.from_dict({"now": 120, "actuals": rows, "done": ["B/1/20"]}, line=line)
    pins = [{"id": SEAL, "station": "bench"}]
    problem = Problem.of(line, state := reported(*rows, done=["B/1/10"], pinned=pins))
    assert (problem.given_state, [*problem.situation.pinned]) == (state, [SEAL])
    assert set(problem.state.done_ids) == {TURN, "B/1/10"} and not problem.state.has_reports


@pytest.mark.parametrize(
    ("given_row", "words"),
    [
        ({"order": "A"}, "names no task"),
        ({"id": TURN, "order": "A"}, "keep one"),
        ({"id": TURN, "good": 2.5}, "good"),
    ],
)
def test_a_row_that_cannot_be_read_is_refused(given_row, words):
    with pytest.raises(InputError, match=words):
        reported(given_row)


@st.composite
def wild_reports(draw):
    line = draw(plants(most_tasks=8, among=ALL_FEATURES)).without_deadlines()
    scale = 1 if line.unit == "days" else 1440
    times = st.none() | st.integers(0, 4).map(lambda days: scale * days)
    rows = st.fixed_dictionaries(
        {
            "id": st.sampled_from([task.id for task in expand(line).tasks]),
            "station": st.sampled_from(
                [None, "nowhere", *(station.id for station in line.stations)]
            ),
            "start": times,
            "end": times,
            "good": st.none() | st.integers(0, 3),
            "scrap": st.sampled_from([0, 0, 1]),
        }
    )
    items = ["nothing", *(part.id for part in (*line.resources, *line.products))]
    stock = draw(st.dictionaries(st.sampled_from(items), st.integers(0, 4), max_size=2))
    return line, reported(*draw(st.lists(rows, min_size=1, max_size=6)), now=3 * scale, stock=stock)


@settings(max_examples=100)
@given(wild_reports(), st.floats(0, 1))
def test_no_report_is_refused_and_a_plan_from_it_can_be_followed(case, share):
    line, state = case
    problem = Problem.of(line, state)
    again = Problem.of(line, problem.state, expanded=problem.expanded)
    assert (again.duration == problem.duration).all() and (again.stock == problem.stock).all()
    if (schedule := solve_by_rule(problem, None, None)).found:
        assert check(line, schedule, state) == []
        later = state_at(
            line, schedule, state.now + int(share * (schedule.makespan - state.now)), state
        )
        open_tasks = Problem.of(line, later)
        left = {open_tasks.expanded.tasks[task].id for task in open_tasks.order}
        assert left <= {entry.id for entry in rest_of(line, schedule, later).tasks}
