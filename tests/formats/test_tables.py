import datetime
import zipfile

import pytest

from albp_rllib import InputError, read_line
from albp_rllib.formats.notices import InputWarning

pytestmark = pytest.mark.filterwarnings("error::albp_rllib.formats.notices.InputWarning")

CLEAN = 'id,name,duration,after\n010,Châssis,2.5,\n020,Roue,90,010\n030,Fin,4,"010,020"\n'
TASKS = [
    ("010", "Châssis", 2.5, []),
    ("020", "Roue", 90, ["010"]),
    ("030", "Fin", 4, ["010", "020"]),
]
HEADER = ["Task", "Time", "Predecessors"]


def tasks_of(path):
    return sorted((t.id, t.name, t.duration, t.after) for t in read_line(path, stations=2).tasks)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("â", "a\u0302"),
        CLEAN.replace("010,C", '="010",C'),
        CLEAN + "id,name,duration,after\n# the end\n",
        "sep=;\nid;name;duration;after\n010;Châssis;2,5;-\n020;Roue;90;010\n030;Fin;4;010,020",
        "Task\tDescription\tTime\tPredecessors\n010\tChâssis\t2,5\t\n020\tRoue\t90\t10\n"
        "030\tFin\t4\t010 020\n",
        "Line 4, spring study\n\n TASK , Description,TIME (s) ,Immediate predecessor(s)\n,,,\n"
        '030, Fin ,4 s, "010; 020" \n020,Roue,1:30,10.0\n\n010,Châssis,2.50,none\n',
        "ID,Task,Duration,Depends on\n010,Châssis,2.5\n020,Roue,90,010\n030,Fin,4,010;020\n",
    ],
)
def test_a_file_as_it_is_really_saved_reads_like_a_clean_one(saved, content):
    assert tasks_of(saved("tasks.csv", content)) == TASKS


@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("cp1252", "Châssis à côté"),
        ("cp1250", "Montaż koła"),
        ("cp1251", "Установка переднего колеса"),
        ("cp932", "フレームの組み立て"),
    ],
)
def test_a_windows_code_page_is_read_and_named(saved, page, name):
    with pytest.warns(InputWarning, match=page):
        tasks = tasks_of(saved("tasks.csv", CLEAN.replace("Châssis", name).encode(page)))
    assert tasks[0][1] == name


@pytest.mark.parametrize(
    ("cells", "durations"),
    [
        (["1:30", "0:45", "0"], [90, 45, 0]),
        (["1:00:05", "0:00:30", "0:01:00"], [3605, 30, 60]),
        (["1,250", "2,5", "1.200"], [1.25, 2.5, 1200]),
        (["1 200", "1.234,5", "3"], [1200, 1234.5, 3]),
        (["2 min", "1,5 min", "3min"], [2, 1.5, 3]),
        (["2 min", "30 s", "1 h"], [120, 30, 3600]),
    ],
)
def test_times_as_they_are_typed(saved, cells, durations):
    rows = "".join(f"{j};{cell}\n" for j, cell in enumerate(cells))
    assert [task[2] for task in tasks_of(saved("t.csv", "id;time\n" + rows))] == durations


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id;time\na;1.200\n", "row 2, column 'time': '1.200' may be 1200 or a decimal"),
        ('id,time\na,"1,200"\n', "'1,200' may be 1200"),
        ("id,time\na,1:30\nb,2\n", "row 3, column 'time': '2' and '1:30' may be in different"),
        ("id,time\na,2\nb,1:30\n", "'1:30' and '2' may be in different"),
        ("id,time\na,30 h\nb,2 days\n", "different units"),
        ("id,time (s),deadline (days)\na,30,2\n", "different units"),
        ("id,time (min)\na,1:30\n", "unclear in a column of minutes"),
        ("id,time,after\n1,2,\n2,2,\n3,2,1,2\n", "row 4: '2' stands under no header"),
        ("id,time,after\n5,1,\n6,2,5,\n", "row 3: the row has more cells than the header"),
        ("id,time\na,soon\n", "'soon' is not a number"),
        ("id,time\na,-1\n", "row 2, column 'time': -1 is negative"),
        ("id,time\na,\n", "row 2: task 'a' has no duration"),
        ("id,time\n,3\n", "row 2, column 'id': the cell is empty"),
        ("id,time\na,1\n\na,2\n", "row 4, column 'id': 'a' is also the id of row 2"),
        ("id,time,after\nwheel,1,\nb,1,whel\n", "unknown task 'whel'; did you mean 'wheel'"),
        ("id,time,after\n01,1,\n001,1,\nb,1,1\n", "'1' may be '01', '001'"),
        ("id,time,after\n1,1,\n2,1,\n1 2,1,\nb,1,1 2\n", "may be one task or 2"),
        ("id,time,duration\na,1,2\n", "'time' and 'duration' both give"),
        ("id,duration,duration:w\na,1,2\n", "one duration and some by station"),
        ("id,length\na,1\n", "no column is headed 'duration'; the row has 'id', 'length'"),
        ("id,time\n", "no task under the header"),
        ('id,time,after\na,1,\nb,1,"a', "row 3: a quote is not closed"),
        ("id,time,after\na,1,\nb,1", "cut off"),
        (CLEAN.replace("Fin", "Fin é à ç").encode().replace(b"Roue", b"Rou\xe9"), "line 3 has"),
        pytest.param("id,time\n" + "a,1\n" * 30_000, "over 20,000 rows", id="many rows"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused_by_place(saved, content, message):
    with pytest.raises(InputError, match=r"tasks\.csv") as refusal:
        tasks_of(saved("tasks.csv", content))
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,time,Cost\na,1,3\nb,2,4\n", "column 'Cost' is not used"),
        ("id,time,deadlin\na,1,\nb,2,9\n", "did you mean 'deadline'"),
        ("No,Task,Name,Time,After\n1,a,x,1,\n2,b,y,2,a\n", "column 'No' is not used"),
        ("id,time\na,1\nb,2\nTotal,3\n", "row 4: taken as a total"),
        ("id,time,needs:bolts\na,1,2\nb,2,3\n", "'bolts' has no stock"),
    ],
)
def test_what_is_not_used_is_named(saved, content, message):
    with pytest.warns(InputWarning, match=message):
        assert [task[0] for task in tasks_of(saved("tasks.csv", content))] == ["a", "b"]


def test_a_folder_holds_stations_and_resources(saved):
    saved("cell/Tasks.csv", "id,duration:W1,duration:w2,needs:Crane,deadline\na,2,,1,9\n")
    saved("cell/stations.csv", 'id;capacity;closed;buffer:crane\nw1;2;"1,5-3; 8-";1\nw2\n')
    folder = saved("cell/resources.csv", "id,kind,stock\ncrane,Reusable,1\n").parent
    assert read_line(folder).to_dict() == {
        "format": "albp-line/1",
        "name": "cell",
        "resources": [{"id": "crane", "kind": "reusable", "stock": 1}],
        "stations": [
            {"id": "w1", "capacity": 2, "buffer": {"crane": 1}, "closed": [[1.5, 3], [8, None]]},
            {"id": "w2"},
        ],
        "tasks": [{"id": "a", "duration": {"w1": 2}, "deadline": 9, "needs": {"crane": 1}}],
    }


def test_ids_and_times_that_excel_changed_are_read_as_shown(workbook):
    minutes = datetime.time(0, 0, 45), "mm:ss"
    rows = [
        ["Time study"],
        [],
        [None, *HEADER],
        [None, (10, "000"), (datetime.time(1, 30), "h:mm")],
        [None, 20.0, minutes, 10],
        [None, (1.1, "0.00"), minutes, "010, 020"],
    ]
    assert tasks_of(workbook(Study=rows)) == [
        ("010", None, 90, []),
        ("1.10", None, 45, ["010", "20"]),
        ("20", None, 45, ["010"]),
    ]


def test_a_merged_cell_holds_for_each_of_its_rows(workbook):
    path = workbook(tasks=[HEADER, ["a", 1], ["b", 1, "a"], ["c", 1]], merged="C3:C4")
    assert [task[3] for task in tasks_of(path)] == [[], ["a"], ["a"]]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ([3, 1, 1.2], "made a decimal of a list"),
        ([3, 1, datetime.date(2026, 1, 2)], "holds the date 2026-01-02"),
        ([3, 1, "=A2"], "the formula has no saved result"),
        ([3, "#REF!"], "shows the error #REF!"),
        ([3, 1, 1, "see note"], "put all predecessors in one cell"),
    ],
)
def test_a_cell_whose_value_is_lost_is_refused(workbook, row, message):
    with pytest.raises(InputError, match=f"sheet 'Study', row 4.*{message}"):
        tasks_of(workbook(Study=[HEADER, [1, 1], [2, 1], row]))


def test_the_task_sheet_is_never_guessed(workbook):
    rows = [HEADER, ["a", 1]]
    with pytest.raises(InputError, match="any of the sheets 'Old', 'New'"):
        tasks_of(workbook(Old=rows, New=rows))
    with pytest.warns(InputWarning, match="sheet 'Notes' is not used"):
        assert tasks_of(workbook(Notes=[["Measured in May"]], New=rows)) == [("a", None, 1, [])]


def test_a_cut_off_workbook_and_a_zip_bomb_are_refused(workbook, saved):
    path = workbook(tasks=[HEADER, ["a", 1]])
    with pytest.raises(InputError, match="not a readable"):
        tasks_of(saved("cut.xlsx", path.read_bytes()[:-100]))
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 20_000_000)
    with pytest.raises(InputError, match="unpacks to 19 MB"):
        tasks_of(path)


def test_a_total_under_the_stations_is_no_station(workbook):
    stations = [["id", "capacity"], ["w1", 1], ["w2", 2], ["Total", 3]]
    with pytest.warns(InputWarning, match="taken as a total, not as a station"):
        assert len(read_line(workbook(tasks=[HEADER, ["a", 1]], stations=stations)).stations) == 2
