import pytest

from albp_rllib import InputError, read_line
from albp_rllib.formats.lines import read_as_given

STARS = "*" * 20 + "\n"
FILES = {
    "a.fjs": "2 3 1.5\n2 2 1 4 2 5 1 2 3\n1 1 1 7\n",
    "graph.txt": "3 2 2\n0 2\n1 2\n1 0 4\n2 0 1 1 2\n1 1 3\n",
    "a.rcp": "3 2\n\n4 2\n0 0 0 1 2\n5 3 0 1\n3\n0 0 0 0\n",
    "a.sm": f"{STARS}PRECEDENCE RELATIONS:\njobnr. #modes #successors successors\n1 1 1 2\n2 1 0\n"
    f"{STARS}REQUESTS/DURATIONS:\njobnr. mode duration R 1 N 1\n-----\n1 1 5 3 1\n2 1 2 0 4\n"
    f"{STARS}RESOURCEAVAILABILITIES:\n R 1 N 1\n 4 12\n{STARS}",
    "a.alb": "<number of tasks>\n3\n<cycle time>\n10\n<order strength>\n0,5\n\n<task times>\n"
    "1 6\n3 4\n2 5\n<precedence relations>\n1,3\n<end>\n",
    "a.IN2": "3\n6\n5\n4\n1,3\n-1,-1\n",
    "workers.txt": "2\n3 Inf\n4 5\n1 2\n-1 -1\n",
}
PACED = [("1", 6, []), ("2", 5, []), ("3", 4, ["1"])]
TASKS = {
    "a.fjs": [
        ("j1.1", {"m1": 4, "m2": 5}, []),
        ("j1.2", {"m2": 3}, ["j1.1"]),
        ("j2.1", {"m1": 7}, []),
    ],
    "graph.txt": [
        ("0", {"m0": 4}, []),
        ("1", {"m0": 1, "m1": 2}, []),
        ("2", {"m1": 3}, ["0", "1"]),
    ],
    "a.rcp": [("1", 0, []), ("2", 5, ["1"]), ("3", 0, ["2"])],
    "a.sm": [("1", 5, []), ("2", 2, ["1"])],
    "a.alb": PACED,
    "a.IN2": PACED,
    "workers.txt": [("1", {"w1": 3}, []), ("2", {"w1": 4, "w2": 5}, ["1"])],
}


def tasks_of(path):
    return [(task.id, task.duration, task.after) for task in read_as_given(path).line.tasks]


@pytest.mark.parametrize("name", FILES)
def test_keeps_the_formats_numbering_however_it_was_saved(saved, name):
    assert tasks_of(saved(name, FILES[name])) == TASKS[name]
    windows = FILES[name].replace(" ", " \t").replace("\n", " \r\n").encode("utf-16")
    assert tasks_of(saved(name, windows)) == TASKS[name]


def test_reads_what_surrounds_the_tasks(saved):
    given = {name: read_as_given(saved(name, text)) for name, text in FILES.items()}
    assert [station.id for station in given["a.fjs"].line.stations] == ["m1", "m2", "m3"]
    project = given["a.sm"].line
    assert [(r.id, r.kind, r.stock) for r in project.resources] == [
        ("R1", "reusable", 4),
        ("N1", "consumable", 12),
    ]
    assert [task.needs for task in project.tasks] == [{"R1": 3, "N1": 1}, {"N1": 4}]
    assert [(s.id, s.capacity) for s in given["a.rcp"].line.stations] == [("floor", 3)]
    assert (given["a.alb"].cycle_time, given["a.IN2"].has_stations) == (10, False)
    assert [name for name, reading in given.items() if reading.any_order] == ["workers.txt"]


@pytest.mark.parametrize("name", ["a.fjs", "graph.txt", "a.rcp", "a.sm", "a.alb"])
def test_no_cut_reads_as_another_line(saved, name):
    for length in range(len(FILES[name].rstrip("*\n"))):
        with pytest.raises(InputError, match=name):
            tasks_of(saved(name, FILES[name][:length]))


@pytest.mark.parametrize("text", ["6\n5\n4\n1,3\n-1,-1\n", "3\n6\n5\n4\n1,3\n"])
def test_in2_may_lack_its_count_or_its_end_mark(saved, text):
    assert tasks_of(saved("a.IN2", text)) == PACED


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("a.fjs", "1 1 1 7", "1 1 0 7", "line 3: a machine of j2.1 is '0'; .* from 1 to 3"),
        ("a.fjs", "1 4 2 5", "1 4 1 5", "j1.1 lists machine m1 twice"),
        ("a.fjs", "1 7", "1 7 9", "'9' follows job 2"),
        ("a.fjs", "2 3 1.5", "2 999999999", "limit is 2,000"),
        ("graph.txt", "1 2\n1 0", "1 3\n1 0", "line 3: the end of arc 2 is '3'"),
        ("a.sm", "2 1 0\n", "2 3 0\n", "single-mode"),
        ("a.alb", "2 5\n", "", "task 2 has no time"),
        ("a.alb", "<end>", "<linked tasks>\n1,2\n<end>", "<linked tasks> is not supported"),
        ("a.alb", "1,3", "1,3\n3,1", "precedence cycle"),
        ("a.IN2", "5\n", "", "declares 3 tasks and 2 times follow"),
        ("workers.txt", "4 5", "4", "line 3: the row ends before the time of task 2 for worker w2"),
    ],
)
def test_a_fault_is_named(saved, name, old, new, message):
    with pytest.raises(InputError, match=message):
        tasks_of(saved(name, FILES[name].replace(old, new)))


def test_reads_the_first_file_of_every_public_set(benchmarks):
    refusals = {"two_sided": "<task directions> is not supported"}
    for folder in filter(lambda path: path.is_dir(), benchmarks.iterdir()):
        path = min(path for path in folder.rglob("*") if path.is_file() and path.suffix != ".csv")
        if folder.name in refusals:
            with pytest.raises(InputError, match=refusals[folder.name]):
                read_as_given(path)
        elif folder.name == "books":
            assert len(read_as_given(path).line.orders) == 16
        else:
            assert read_as_given(path).line.name == path.stem


def test_a_job_shop_of_the_or_library_counts_its_machines_from_zero(tmp_path):
    (path := tmp_path / "shop.txt").write_text("2 3\n2 7 0 1 1 4\n0 5 1 2 2 9\n")
    tasks = read_line(path).tasks
    assert [task.duration for task in tasks[:3]] == [{"m2": 7}, {"m0": 1}, {"m1": 4}]
    assert [task.after for task in tasks[2:5]] == [["j1.2"], [], ["j2.1"]]


@pytest.mark.parametrize(
    ("matrix", "setup"),
    [
        ("0 6\n8 1", {"j1": {"j2": 6}, "j2": {"j1": 8, "j2": 1}}),
        ("0 1 2\n0 0 0\n3 0 0", {"j1.1": {"j2.1": 1, "j2.2": 2}, "j2.1": {}, "j2.2": {"j1.1": 3}}),
        ("0 6 8", None),
    ],
)
def test_setup_matrices_follow_a_flexible_job_shop_by_job_or_by_operation(tmp_path, matrix, setup):
    (path := tmp_path / "shop.fjs").write_text(f"2 1\n1 1 1 5\n2 1 1 3 1 1 4\n{matrix}\n")
    if setup:
        assert read_line(path).stations[0].setup == setup
    else:
        with pytest.raises(InputError, match="4 or 9 numbers rather than 3"):
            read_line(path)


SHOP = [
    ("j1.1", {"m2": 5}, []),
    ("j1.2", {"m1": 8}, ["j1.1"]),
    ("j1.3", {"m3": 2}, ["j1.2"]),
    ("j2.1", {"m3": 6}, []),
    ("j2.2", {"m2": 1}, ["j2.1"]),
    ("j2.3", {"m1": 9}, ["j2.2"]),
]
SHOP_TIMES, SHOP_MACHINES = "5 8 2\n6 1 9\n", "2 1 3\n3 2 1\n"
CAPTION = "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\n"
CAPTIONED = f"{CAPTION}2 3 77 78 17 16\nTimes\n{SHOP_TIMES}Machines\n{SHOP_MACHINES}"


@pytest.mark.parametrize("name", ["shop", "shop.txt", "shop.jss", "shop.fjs", "shop.csv"])
@pytest.mark.parametrize(
    "text",
    [
        "2 3\n2 5 1 8 3 2\n3 6 2 1 1 9\n",
        "+++++\ninstance own2\n+++++\nTwo jobs, 2x3\n2 3\n2 5 1 8 3 2\n3 6 2 1 1 9\n+++++\n",
        f"2 3\n{SHOP_TIMES}{SHOP_MACHINES}",
        f"2 3\n{SHOP_MACHINES}\n{SHOP_TIMES}",
        CAPTIONED,
    ],
)
def test_a_job_shop_is_told_by_its_content_in_either_layout(saved, name, text):
    assert tasks_of(saved(name, text)) == SHOP


@pytest.mark.parametrize("suffix", ["", ".dat", ".txt", ".sm"])
@pytest.mark.parametrize("name", FILES)
def test_every_format_is_told_by_its_content(saved, name, suffix):
    assert tasks_of(saved("line" + suffix, FILES[name])) == TASKS[name]


def test_the_third_number_of_an_arc_is_its_job(saved):
    text = FILES["graph.txt"].replace("0 2\n1 2\n", "0 2 4\n1 2 4\n")
    assert tasks_of(saved("graph", text)) == TASKS["graph.txt"]
    with pytest.raises(InputError, match="so it is not their job"):
        tasks_of(saved("graph", text.replace("1 2 4", "1 2 6")))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.mm", FILES["a.sm"].replace("2 1 0\n", "2 3 0\n"), "job 2 has several modes"),
        ("a", FILES["a.sm"].replace("2 1 0\n", "2 3 0\n"), "job 2 has several modes"),
        ("a.txt", "1 3.5 0.2\n2 6 0.1\n3 1 0.3\n", "no header"),
        ("a.txt", "1 3\n2 6 1\n3 1 1 2\n", "no header"),
        ("a.csv", "1,3,\n2,6,1\n3,1,2\n", "no header"),
        ("a.csv", "A,3,\nB,6,A\nC,1,B\n", "no header"),
        ("a", CAPTIONED * 2, "holds 2 instances"),
        ("a", f"number of jobs\n3 2\nprocessing times :\n{SHOP_TIMES}", "permutation flow shop"),
        ("a.IN2", FILES["a.IN2"] + "2,3\n", "the pair '2,3' follows the end mark"),
        ("a.alb", FILES["a.alb"] + "2,3\n", "the pair '2,3' follows <end>"),
    ],
)
def test_what_is_another_problem_is_refused_as_that(saved, name, text, message):
    with pytest.raises(InputError, match=message):
        tasks_of(saved(name, text))


@pytest.mark.filterwarnings("error")
def test_unknown_sections_are_refused_together_and_ignored_by_name(saved):
    path = saved("a.alb", FILES["a.alb"].replace("<end>", "<Noise>\n1 4\n<tool zone>\n<end>"))
    with pytest.raises(InputError, match=r"(?s)<noise>.*<tool zone>") as refusal:
        read_line(path)
    assert refusal.value.remedy.ignore == ("noise", "tool zone")
    assert read_line(path, ignore=["<NOISE>", "tool zone"]) == read_line(
        saved("a.alb", FILES["a.alb"])
    )


@pytest.mark.parametrize("folder", ["taillard", "setups"])
def test_reads_every_shop_of_a_public_set(benchmarks, folder):
    lines = [read_line(p) for p in (benchmarks / folder).iterdir() if p.suffix != ".csv"]
    assert lines
    assert all(any(s.setup for s in line.stations) == (folder == "setups") for line in lines)
