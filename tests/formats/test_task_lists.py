"""Lists of tasks under the headers, and in the forms, that people have."""

import logging

import pytest

from albp_rllib import InputError, read_line
from albp_rllib.formats.notices import InputWarning
from tests.formats.frames import (
    FRAME,
    NAMES,
    NUMBERS,
    TIMES,
    before,
    csv,
    following,
    rows,
    shape,
    times_only,
    with_column,
)

pytestmark = pytest.mark.filterwarnings("error::albp_rllib.formats.notices.InputWarning")


@pytest.mark.parametrize(
    "header",
    [
        "Op code|SMV|Immediate predecessor",
        "op_no|sam_min|preceding_ops",
        "taskId|standardTimeSec|immediatePredecessors",
        "Work element|Cycle time (s)|Prerequisite(s)",
        "ELEMENT #|Std. Time [min]|Previous task",
        "Sl. No|Standard Allowed Minutes (SAM)|Pred. Op. No.",
        "Operación|Tiempo estándar (seg)|Tareas precedentes",
        "Nº da tarefa|Tempo padrão|Predecessoras imediatas",
        "N° opération|Temps opératoire en secondes|Antériorités",
        "Arbeitsgangnummer|Vorgabezeit in Sekunden|Direkte Vorgaenger",
        "Attività|Tempo di esecuzione|Precedenze",
        "İş Elemanı No|İşlem Süresi (dk)|Öncül Görevler",
        "Elemen Kerja|Waktu Baku (detik)|Operasi Pendahulu",
        "工序编号|标准工时（秒）|紧前工序",
        "作業|作業時間/s|先行作業",
    ],
)
def test_the_headers_of_the_trade_are_read_in_many_languages(saved, header):
    assert shape(saved("t.csv", csv(*rows(header.split("|"))))) == FRAME


@pytest.mark.parametrize(
    "join",
    [
        ", ".join,
        " and ".join,
        " & ".join,
        "/".join,
        "、".join,
        lambda ids: str(ids),
        lambda ids: "; ".join(ids) or "ninguna",
    ],
)
@pytest.mark.parametrize("ids", [NUMBERS, NAMES])
def test_predecessors_are_listed_in_many_ways_by_number_or_by_name(saved, ids, join):
    assert shape(saved("t.csv", csv(*rows(ids=ids, join=join)))) == FRAME


def test_predecessors_may_go_by_name_beside_a_column_of_numbers(saved):
    table = with_column(rows(["Name", "Time", "After"], NAMES, "; ".join), "ID", NUMBERS)
    with pytest.warns(InputWarning, match="'ID' is not used"):
        assert shape(saved("t.csv", csv(*table))) == FRAME


@pytest.mark.parametrize("title", ["Successors", "Next task", "Nachfolger", "紧后工序", "before"])
def test_successors_stand_for_predecessors(saved, title):
    table = with_column(times_only(), title, [" ".join(following(j)) for j in range(5)])
    assert shape(saved("t.csv", csv(*table))) == FRAME


@pytest.mark.parametrize("titles", [["Pred 1", "Pred 2"], ["After", "After"], ["After", ""]])
def test_predecessors_may_be_spread_over_columns(saved, workbook, titles):
    table = [["id", "time", *titles]]
    table += [[j + 1, TIMES[j], *before(j), "", ""][:4] for j in range(5)]
    assert shape(saved("t.csv", csv(*table))) == shape(workbook(Study=table)) == FRAME


def test_a_row_of_units_gives_its_unit(saved, caplog):
    header, *tasks = rows()
    with caplog.at_level(logging.INFO, "albp_rllib"):
        assert shape(saved("t.csv", csv(header, ["", "(Sek.)", "-"], *tasks))) == FRAME
    assert caplog.messages[0].endswith(
        "t.csv: read 5 tasks and 5 precedences; id = 'id', duration = 'time', after = 'after'; "
        "times in seconds"
    )


@pytest.mark.parametrize(
    "footer",
    [
        [["合计", 31, ""]],
        [["Tiempo total", 31.2, ""]],
        [["TOPLAM", 31, "-"]],
        [["", 31, ""]],
        [["Total SAM", 31, ""], ["Takt time", 12, ""], ["Checked in May", "", ""]],
        [["Cycle time (s)", 12, ""]],
    ],
)
def test_totals_and_the_figures_under_them_are_no_tasks(saved, footer):
    with pytest.warns(InputWarning, match="not as a task"):
        assert shape(saved("t.csv", csv(*rows(), *footer))) == FRAME


def test_subtotals_and_headings_are_no_tasks(saved):
    table = with_column(rows(), "name", NAMES)
    table[3:3] = [["Zwischensumme", 14, "", ""], ["", "", "", "Second part"]]
    with pytest.warns(InputWarning, match="not as a task"):
        assert shape(saved("t.csv", csv(*table))) == FRAME


def test_a_task_that_is_called_total_stays(saved):
    text = "id,time,after\na,1,\nb,2,\nsum,3,\nc,1,sum\n"
    assert shape(saved("t.csv", text)) == ([1, 2, 3, 1], {(2, 3)})


def test_a_standard_time_wins_over_a_measured_one_and_the_takt_is_no_time(saved):
    table = with_column(rows(["Op", "SMV", "After"]), "Observed time", [11, 12, 13, 14, 15])
    with pytest.warns(InputWarning, match="'Observed time' is not used"):
        assert shape(saved("t.csv", csv(*table))) == FRAME
    table = with_column(rows(["Op", "Zq", "After"]), "Cycle time", [12] * 5)
    with pytest.raises(InputError, match="the same for every task") as refusal:
        shape(saved("t.csv", csv(*table)))
    assert str(refusal.value.remedy) == "--column duration=Zq --ignore 'Cycle time'"


def test_a_formula_without_an_end_is_rounded_with_a_warning(workbook):
    with pytest.warns(InputWarning, match="0.416666666666667 are rounded"):
        assert shape(workbook(Ops=[["Op", "SAM"], ["a", 25 / 60]]))[0] == [0.417]


@pytest.mark.parametrize(
    ("page", "header", "names"),
    [
        ("gbk", "工序,名称,时间,紧前工序", "切管 弯管 钻孔 焊接 喷漆"),
        ("gbk", "id,name,time,after", "切割钢管 弯曲成型 钻孔 焊接车架 喷漆"),
        ("shift_jis", "id,name,time,after", "パイプ切断 曲げ加工 穴あけ 溶接 塗装"),
        ("euc_jp", "作業,名称,時間,先行作業", "切断 曲げ 穴あけ 溶接 塗装"),
        ("big5", "id,name,time,after", "切割鋼管 彎曲成型 鑽孔 焊接車架 噴漆"),
        ("euc_kr", "id,name,time,after", "파이프절단 굽힘 구멍뚫기 용접 도장"),
        ("cp1254", "Görev,Tanım,Süre,Öncüller", "Kesim Büküm Delme Kaynağı Boyası"),
    ],
)
def test_other_encodings_are_told_apart_and_named(saved, page, header, names):
    table = [[j + 1, name, TIMES[j], " ".join(before(j))] for j, name in enumerate(names.split())]
    path = saved("t.csv", csv(header.split(","), *table).encode(page))
    with pytest.warns(InputWarning, match="not UTF-8, so read as") as notices:
        assert [task.name for task in read_line(path, stations=1).tasks] == names.split()
    assert len(notices) == 1


@pytest.mark.parametrize("name", ["tasks.txt", "tasks.dat", "tasks"])
def test_columns_may_be_lined_up_with_spaces(saved, name):
    text = "".join(f"{a:<6}{b:<6}{c}\n" for a, b, c in rows(["Task", "Time", "Preds"]))
    assert shape(saved(name, text)) == FRAME


PLAN = "ID,Task Name,Duration,Predecessors\n1,Prime,3 hrs,\n2,Coat,90 mins?,{}\n3,Pack,1h 15m,2\n"


@pytest.mark.parametrize(
    ("link", "lag"),
    [("1FS+4h", 240), ("1 FS + 30 min", 30), ("1FS", 0), ('"1EA+0,5 Std."', 30), ("1: FS 2h", 120)],
)
def test_a_planner_s_link_is_a_precedence_with_a_lag(saved, link, lag):
    tasks = read_line(saved("plan.csv", PLAN.format(link)), stations=1).tasks
    assert [task.duration for task in tasks] == [180, 90, 75]
    assert (tasks[1].after, tasks[1].lag) == (["1"], {"1": lag} if lag else 0)


@pytest.mark.parametrize(
    ("link", "message"),
    [
        ("1SS", "'1SS' is a start-to-start link"),
        ("1FF+2h", "finish-to-finish"),
        ("1SF", "start-to-finish"),
        ("1DD", "start-to-start"),
        ("1FS-1h", "a negative lag"),
        ("1FS+50%", "a lag in percent"),
        ("1FS+2 days", "may be in different units"),
    ],
)
def test_a_link_that_a_line_cannot_state_is_refused_by_name(saved, link, message):
    with pytest.raises(InputError) as refusal:
        read_line(saved("plan.csv", PLAN.format(link)), stations=1)
    assert message in str(refusal.value)


OUTLINED = [
    ["ID", "Name", "Duration", "Predecessors"],
    [1, "Order parts", "1 day", ""],
    [2, "Frame", "5 days", 1],
    [3, "   Cut", "2 days", ""],
    [4, "   Weld", "3 days", ""],
    [5, "Test", "1 day", 2],
]


@pytest.mark.parametrize(
    "table",
    [
        OUTLINED,
        with_column(OUTLINED, "Outline Level", [1, 1, 2, 2, 1]),
        with_column(OUTLINED, "Level", [0, 0, 1, 1, 0]),
        with_column(OUTLINED, "WBS", ["1", "2", "2.1", "2.2", "3"]),
    ],
)
def test_a_summary_row_is_left_out_and_its_links_go_to_its_tasks(saved, workbook, table):
    for path in (workbook(Plan=table), saved("plan.csv", csv(*table))):
        assert shape(path) == ([1, 2, 3, 1], {(0, 1), (0, 2), (1, 3), (2, 3)})


def test_row_0_is_the_whole_project(saved):
    assert shape(saved("t.csv", "ID,WBS,Duration\n0,0,5\n1,1,2\n2,2,3\n"))[0] == [2, 3]


def test_a_column_of_link_types_is_not_passed_over(saved):
    table = with_column(rows(), "Link type", ["", "FS", "SS", "FS", "FS"])
    with pytest.raises(InputError, match="'Link type' has a start-to-start link"):
        shape(saved("t.csv", csv(*table)))


def test_a_summary_hands_down_its_deadline(saved):
    text = "id,time,deadline,outline level\nall,,9,1\na,1,12,2\nb,2,5,2\n"
    assert [t.deadline for t in read_line(saved("t.csv", text), stations=1).tasks] == [9, 5]


def test_a_linked_summary_without_an_outline_is_refused(saved):
    text = "ID,Duration,Predecessors,Summary\n1,5,,Yes\n2,5,,No\n3,1,1,No\n"
    with pytest.raises(InputError, match="nothing says which tasks it holds"):
        shape(saved("t.csv", text))


def test_the_levels_of_a_precedence_graph_are_no_outline(saved):
    table = with_column(rows(), "Level", [1, 2, 2, 3, 4])
    assert shape(saved("t.csv", csv(*table))) == FRAME
