import pytest

from albp_rllib import read_line
from albp_rllib.experiments.cluster.preflight import how_many_fit
from albp_rllib.experiments.cluster.submission import stage
from albp_rllib.experiments.config.schema import Resources
from albp_rllib.experiments.running.launch import read_plan, validate_trials
from albp_rllib.formats.documents import write_line
from albp_rllib.model.errors import InputError


def test_a_job_needs_only_its_staged_folder(tmp_path, monkeypatch):
    mine, staged = tmp_path / "my line.yaml", tmp_path / "job"
    write_line(read_line("paper"), mine)
    (tmp_path / "preset.yaml").write_text(f"- line='{mine}','{mine}@12',ebike\n- seed=4\n")
    staged.mkdir()
    overrides = stage("sweep", [f"preset={tmp_path}/preset.yaml"], staged)
    mine.unlink()
    monkeypatch.chdir(staged)
    trials = validate_trials(*read_plan("sweep", overrides))
    lines = ["line-0/my line.yaml", "line-1/my line.yaml@12", "ebike"]
    assert [(t.line, t.seed, t.cluster.address) for t in trials] == [(x, 4, "auto") for x in lines]


def test_a_folder_of_lines_travels_without_the_files_that_would_hide_them(tmp_path):
    (books := tmp_path / "books").mkdir()
    write_line(read_line("paper"), books / "week.yaml")
    (books / ".gitignore").write_text("*.yaml")
    (staged := tmp_path / "job").mkdir()
    stage("train", [f"lines={books}"], staged)
    assert [file.name for file in staged.rglob("*") if file.is_file()] == ["week.yaml"]


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("tracking.uri=http://ann:hunter2@mlflow", "http://\\*\\*\\*@mlflow holds credentials"),
        ("result=r.json", "absolute path"),
        ("algo.lr=0", "algo.lr"),
    ],
)
def test_a_job_that_cannot_work_is_not_sent(override, message, tmp_path):
    with pytest.raises(InputError, match=message):
        stage("train", [override], tmp_path)


@pytest.mark.parametrize(
    ("request_", "count"),
    [
        (Resources(cpus=1, gpus=0, env_runners=0), 6),
        (Resources(cpus=3, gpus=0, env_runners=0), 1),
        (Resources(cpus=5, gpus=0, env_runners=0), 0),
        (Resources(cpus=1, gpus=0.5, env_runners=0), 2),
        (Resources(cpus=3, gpus=1, env_runners=0), 0),
        (Resources(cpus=1, gpus=0, env_runners=5), 1),
        (Resources(cpus=1, gpus=0, env_runners=0, learners=2), 2),
        (Resources(cpus=3, gpus=0.5, env_runners=0, learners=2), 1),
        (Resources(cpus=1, gpus=1, env_runners=0, learners=2), 0),
    ],
)
def test_a_trial_fits_on_one_node_and_its_env_runners_anywhere(request_, count):
    assert how_many_fit(request_, [{}, {"CPU": 4}, {"CPU": 2, "GPU": 1}]) == count
