import math
import subprocess
import sys
from pathlib import Path

import pytest

from albp_rllib import InputError, read_line, solve
from albp_rllib.formats.lines import read_as_given
from albp_rllib.model.balancing.paced import cycle_time_of, paced
from albp_rllib.model.generators import generate
from albp_rllib.solvers.balancing.solve import balance_line

FAN = Path(__file__).parents[2] / "docs/examples/fan.csv"


def test_names_a_shipped_or_generated_line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "paper").mkdir()
    assert len(read_line("paper").tasks) == 5
    assert read_line("15x10:3") == generate("15x10", 3) != read_line("15x10")


@pytest.mark.parametrize(
    ("name", "stations", "message"),
    [
        ("papr", None, "did you mean 'paper'"),
        (FAN.with_name("fann.csv"), None, "did you mean 'fan.csv'"),
        ("15x10:x", None, "no such file or line"),
        ("x" * 5000, None, "no such file or line"),
        (FAN, None, "--stations N"),
        (FAN, 10**9, "use 1 to 2,000"),
        ("paper", 2, "has 3 of its own"),
        (f"{FAN}@44", None, r"task '120' \(Run test\) takes 45"),
    ],
    ids=range(8),
)
def test_says_what_is_missing(name, stations, message):
    with pytest.raises(InputError, match=message):
        read_line(name, stations=stations)


def test_a_table_takes_its_name_from_the_file_and_its_stations_from_the_caller():
    line = read_line(FAN, stations=2)
    assert (line.name, [station.id for station in line.stations]) == ("fan", ["s1", "s2"])


def test_a_paced_station_is_open_for_one_cycle():
    line = read_line(f"{FAN}@45.1", stations=3)
    assert [station.closed for station in line.stations] == [
        [(45.1, None)],
        [(0, 45.1), (90.2, None)],
        [(0, 90.2), (135.3, None)],
    ]
    assert [cycle_time_of(each) for each in (line, paced(line, 60), read_line("ebike"))] == [
        45.1,
        60,
        None,
    ]


@pytest.mark.parametrize("cycle_time", [80, 100, 130])
def test_the_shortest_schedule_of_a_paced_line_uses_the_fewest_stations(cycle_time):
    schedule = solve(read_line(f"{FAN}@{cycle_time}"), method="exact", time_limit=60)
    balance = balance_line(read_as_given(FAN).line, cycle_time=cycle_time, time_limit=60)
    assert (schedule.status, balance.status) == ("optimal", "optimal")
    assert math.ceil(schedule.makespan / cycle_time) == len(balance.stations)


def test_reading_text_loads_no_heavy_library():
    code = (
        f"import sys, albp_rllib as a; a.read_line('ebike'); a.read_line({str(FAN)!r}, stations=1);"
        "print({'openpyxl', 'matplotlib', 'ortools', 'charset_normalizer'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
