import json
import shlex


def write_line(folder, *tasks):
    (folder / "line.json").write_text(json.dumps({"stations": [{"id": "w"}], "tasks": tasks}))


def test_a_schedule_is_saved_drawn_and_checked(albp, tmp_path):
    solved = albp("solve", "ebike", "--json", "--out", "plan.json", "--gantt", "plan.svg")
    plan = json.loads(solved.stdout)
    assert plan == json.loads((tmp_path / "plan.json").read_text())
    assert "<svg" in (tmp_path / "plan.svg").read_text()
    assert albp("check", "ebike", "plan.json").returncode == 0
    plan["tasks"][-1]["start"] = 0
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    refused = albp("check", "ebike", "plan.json")
    assert refused.returncode == 1
    assert "before its predecessor" in refused.stdout


def test_names_print_as_typed_but_for_control_codes(albp, tmp_path):
    write_line(tmp_path, {"id": "a", "name": "[red]Vis à bois[/x]\x1b[2J", "duration": 2.5})
    shown = albp("solve", "line.json").stdout
    assert "[red]Vis à bois[/x]\\x1b[2J" in shown
    assert "makespan 2.5, optimal" in shown


def test_a_faulty_line_exits_2_with_every_fault(albp, tmp_path):
    write_line(tmp_path, {"id": "a", "duration": -1, "after": ["a"], "nme": "x"})
    refused = albp("check", "line.json")
    assert (refused.returncode, refused.stdout) == (2, "")
    assert "line.json: 3 faults" in refused.stderr


def test_no_schedule_exits_1(albp, tmp_path):
    write_line(tmp_path, {"id": "a", "duration": 5, "deadline": 4})
    refused = albp("solve", "line.json", "--json")
    assert (refused.returncode, json.loads(refused.stdout)["status"]) == (1, "infeasible")


def test_a_refused_table_gets_a_command_that_reads_it(albp, tmp_path):
    (tmp_path / "my ops.csv").write_text("Rf,Time (s),Xq's\na,2,\nb,3,a\n")
    refused = albp("solve", "my ops.csv", "--stations", "2", "--method", "rule", "--json")
    assert refused.returncode == 2
    done = albp(*shlex.split(refused.stderr.partition("reads it: albp ")[2]))
    assert json.loads(done.stdout)["makespan"] == 5
    assert "my ops.csv: read 2 tasks and 1 precedence; id = 'Rf'" in done.stderr
