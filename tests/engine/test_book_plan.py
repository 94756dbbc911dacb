from math import inf

from albp_rllib import Line
from albp_rllib.engine.general.book_plan import plan_book
from albp_rllib.model.generators import generate
from albp_rllib.model.problem import Problem


def test_a_later_step_on_the_day_shift_takes_slack_from_those_before_it():
    weeks = {"long": {"mon-fri": ["06:00-22:00"]}, "days": {"mon-fri": ["06:00-14:00"]}}
    line = {
        "start": "2027-01-04T06:00",
        "unit": "hours",
        "calendars": [{"id": name, "week": week} for name, week in weeks.items()],
        "stations": [{"id": name, "calendar": name} for name in weeks],
        "tasks": [
            {"id": "cut", "duration": {"long": 9}},
            {"id": "wire", "duration": {"days": 2}, "after": ["cut"]},
            {"id": "pack", "duration": {"long": 1}, "after": ["wire"], "due": "2027-01-05T21:00"},
        ],
    }
    # Wiring could end at 20:00 for the packer, and must end at 14:00.
    hours = plan_book(Problem.of(Line.from_dict(line)), 3).hours
    assert hours["lost_slack"].tolist() == [6, 6, 0]


def test_a_long_book_that_can_be_on_time_is_not_planned_to_give_orders_up():
    problem = Problem.of(generate("plant-5000", 5))

    def given_up(cut):
        return (cut.orders["end"] > cut.orders["open_due"] + 5000).sum()

    assert given_up(plan_book(problem, 2).cut) > 10
    assert given_up(plan_book(problem, 3).cut) == 0


def test_other_loads_are_tried_only_while_there_is_time():
    def differs(seed):
        problem = Problem.of(generate("plant-250", seed))
        hurried, chosen = (plan_book(problem, 3, stop).start for stop in (0, inf))
        assert (hurried == plan_book(problem, 2).start).all()
        return (hurried != chosen).any()

    assert any(map(differs, range(10)))
