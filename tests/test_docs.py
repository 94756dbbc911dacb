"""The docs' quick commands run as they are written, and their links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from albp_rllib import read_line, solve
from albp_rllib.cli.main import build_app

ROOT = Path(__file__).parents[1]
REFERENCE = sorted((ROOT / "docs").glob("*.md"))
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs/start").glob("*.md")), *REFERENCE]
QUICK = re.compile(
    r"(?:\.venv/bin/)?albp "
    r"((?:solve|check|lists|promise|what-if|convert|balance|evaluate|simulate|risk|stream) .*)"
)
NEEDS_THE_USERS_OWN = re.compile(r"--policy |instances/|my-line")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.S | re.M)


def commands(page):
    found = (QUICK.match(row) for block in blocks(page, "sh") for row in block.splitlines())
    return [match[1] for match in found if match and not NEEDS_THE_USERS_OWN.search(match[1])]


@pytest.mark.parametrize("page", list(filter(commands, REFERENCE)), ids=lambda page: page.name)
def test_the_quick_commands_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    for block in blocks(page, "json"):
        if "albp-state/" in block:
            (tmp_path / "state.json").write_text(block)
    for block in blocks(page, "yaml"):
        if block.startswith("# changes.yaml"):
            (tmp_path / "changes.yaml").write_text(block)
    for command in commands(page):
        # Fewer runs show as well that a study's command is right.
        arguments = shlex.split(re.sub(r"--(runs|count) \d+", r"--\1 2", command), comments=True)
        result = CliRunner().invoke(build_app(), arguments, catch_exceptions=False)
        assert result.exit_code == 0, f"albp {command}\n{result.output}"


def test_the_python_page_runs_up_to_its_sweep(capsys):
    *examples, sweeping = blocks(ROOT / "docs" / "python.md", "python")
    exec("".join(examples), names := {})
    assert " 9 []" in capsys.readouterr().out
    assert names["schedule"].orders[0].tardiness == 4 + 3 * 6 - 20
    assert "sweep(" in sweeping


def test_every_page_is_listed_in_the_readme_and_on_the_site():
    readme, site = ((ROOT / name).read_text() for name in ("README.md", "mkdocs.yml"))
    names = [page.relative_to(ROOT / "docs").as_posix() for page in PAGES[1:]]
    assert [name for name in names if f"(docs/{name})" not in readme or name not in site] == []


def test_the_map_names_only_files_that_exist():
    names = re.findall(r"`(\w[\w/]*(?:\.py|/))`", (ROOT / "docs/architecture.md").read_text())
    package = ROOT / "albp_rllib"
    missing = [n for n in names if not (ROOT / n).exists() and not any(package.rglob(n))]
    assert len(names) > 50 and set(missing) <= {"site/"}


def test_the_example_of_dispatch_lists_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (example,) = blocks(ROOT / "docs" / "floor.md", "python")
    exec(example, {})
    assert "<h2>laser</h2>" in (tmp_path / "laser.html").read_text()


def test_the_example_of_a_promise_runs(capsys):
    (example,) = blocks(ROOT / "docs" / "questions.md", "python")
    exec(example, {})
    assert capsys.readouterr().out.startswith("2027-03-")


def test_the_envs_example_runs(capsys):
    (example,) = blocks(ROOT / "docs" / "research.md", "python")
    exec(example, {})
    assert ", 3) feasible" in capsys.readouterr().out


def test_the_example_of_a_stream_runs():
    (example,) = blocks(ROOT / "docs" / "running.md", "python")
    exec(example, names := {})
    assert names["info"]["tasks"] > 100


def test_the_python_example_of_balancing_runs(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    (example,) = blocks(ROOT / "docs" / "balancing.md", "python")
    exec(example, {})
    assert capsys.readouterr().out == "6 83 3 []\n"


def test_the_plant_of_the_manual_is_valid(tmp_path):
    (example,) = blocks(ROOT / "docs" / "plants.md", "yaml")
    (tmp_path / "plant.yaml").write_text(example)
    assert solve(read_line(tmp_path / "plant.yaml"), method="exact").status == "optimal"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
