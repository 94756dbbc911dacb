"""The three parts of the study. Each draws its figures and returns its table, with headers."""

from collections.abc import Callable
from statistics import fmean

from albp_rllib.engine.paper.actions import count_actions
from albp_rllib.experiments.running.records import TrialRecord
from albp_rllib.experiments.study.robustness import optimal_share, random_cases
from albp_rllib.experiments.study.trials import (
    Study,
    convergence_episode,
    curves,
    having,
    solving_milliseconds,
)
from albp_rllib.formats.lines import read_line
from albp_rllib.model.lines.line import Line
from albp_rllib.plots.studies import paper as figures
from albp_rllib.solvers.solve import solve

Table = list[list[object]]

LARGER_LINES = ("15x10-loose:0", "10x15-loose:0", "15x10:0", "10x15:0")
LARGER_EPISODES = {"ppo": 2000, "dqn": 9600}
"""Twice the paper's count for PPO, and its largest for DQN."""
SEEDS = 3
SMALLER_NETWORKS = "policy.hidden=[64,64]"  # as there are 10 or 15 of them
AGENTS = ("central", "multi")
TABLE_IV: list[object] = [
    *("line", "agent", "episodes", "optimal from episode", "best makespan"),
    *("training CPU s", "solving CPU ms"),
]
SAMPLED, GREEDY = "train/ending_time", "eval/makespan"


def agents(study: Study) -> Table:
    """Figures 4, 6 and 8, and Table IV for the paper's own line."""
    line, both = read_line("paper"), "line=paper agents=central,multi"
    optimum = _optimum(line)
    runs = {
        "PPO": study.sweep(f"{both} algo=ppo", episodes=1600, seeds=5),
        "DQN": study.sweep(f"{both} algo=dqn", episodes=5300, seeds=5),
    }
    unmasked = study.sweep("line=paper agents=central policy.masking=false", episodes=1600, seeds=5)
    masking = {
        "masked": curves(having(runs["PPO"], agents="central"), SAMPLED),
        "unmasked, with a penalty": curves(unmasked, SAMPLED),
    }
    figures.write_ending_times({"Central PPO": masking}, optimum, study.out / "figure-4.png")
    panels = {
        algo: {agent: curves(having(trials, agents=agent), SAMPLED) for agent in AGENTS}
        for algo, trials in runs.items()
    }
    figures.write_ending_times(panels, optimum, study.out / "figure-6.png")
    _draw_figure_8(study, line, *(having(trials, agents="multi") for trials in runs.values()))
    rows = [
        _row(study, line, f"{algo} {agent}", having(trials, agents=agent))
        for algo, trials in runs.items()
        for agent in AGENTS
    ]
    return [TABLE_IV, *rows, _row(study, line, "PPO central, unmasked", unmasked), _exact_row(line)]


def larger(study: Study) -> Table:
    """Table IV for generated lines of the paper's two larger sizes, where no central agent fits."""
    table, names = [TABLE_IV], LARGER_LINES[: 1 if study.quick else None]
    lines = f"line=choice({_quoted(names)}) {SMALLER_NETWORKS}"
    runs = {
        algo: study.sweep(f"{lines} algo={algo}", episodes, SEEDS)
        for algo, episodes in LARGER_EPISODES.items()
    }
    for name in names:
        line = read_line(name)
        for algo, trials in runs.items():
            table.append(_row(study, line, f"{algo.upper()} multi", having(trials, line=name)))
        count = count_actions(len(line.tasks), [station.capacity for station in line.stations])
        table += [
            [name, "central", "", f"refused: {count:,} actions", "", "", ""],
            _exact_row(line),
        ]
    return table


def robustness(study: Study) -> Table:
    """Figure 7: multi-agent PPO, trained from random states and tested on others."""
    preset = "preset=paper-random-starts"
    runs = {"paper": study.sweep(f"{preset} line=paper budget.evaluations=5", 40_000, SEEDS)}
    if not study.quick:
        lines = f"line={_quoted(LARGER_LINES)} {SMALLER_NETWORKS} algo.epochs=4"
        trials = study.sweep(f"{preset} {lines} budget.evaluations=5", 30_000, SEEDS)
        runs |= {name: having(trials, line=name) for name in LARGER_LINES}
    table: Table = [["line", "episodes", "training CPU s", "states", "optimal %", "best rule %"]]
    means = {}
    for name, seeds in runs.items():
        line = read_line(name)
        cases = random_cases(line, 5 if study.quick else 200)
        shares = [
            optimal_share(line, cases, method="policy", policy=study.policy_of(t)) for t in seeds
        ]
        by_rule = optimal_share(line, cases, method="rule")
        listed = ", ".join(f"{share:.1f}" for share in shares)
        table.append(
            [name, seeds[0].episodes, _cpu_seconds(seeds), len(cases), listed, round(by_rule, 1)]
        )
        limits = "loose" if name == "paper" or "loose" in name else "binding"
        means[f"{len(line.stations)} × {len(line.tasks)}, {limits} limits"] = fmean(shares)
    figures.write_optimal_shares(means, study.out / "figure-7.png")
    return table


PARTS: dict[str, Callable[[Study], Table]] = {
    "agents": agents,
    "larger": larger,
    "robustness": robustness,
}


def _draw_figure_8(
    study: Study, line: Line, ppo: list[TrialRecord], dqn: list[TrialRecord]
) -> None:
    slots = [station.capacity for station in line.stations]
    formulas: dict[str, Callable[[int], int]] = {
        "any matrix (equation 4)": lambda tasks: 2 ** (len(slots) * tasks),
        "one station a task (5)": lambda tasks: (len(slots) + 1) ** tasks,
        "central (6)": lambda tasks: count_actions(tasks, slots),
        "multi-agent, all stations (9)": lambda tasks: sum(
            count_actions(tasks, [o]) for o in slots
        ),
    }
    counts = {name: [[(n, float(f(n))) for n in range(1, 16)]] for name, f in formulas.items()}
    times = {"sampled": curves(ppo, SAMPLED), "greedy": curves(ppo, GREEDY)}
    losses = {
        "multi-agent PPO": {name: curves(ppo, f"loss/{name}") for name in ("policy", "value")},
        "multi-agent DQN": {"temporal difference": curves(dqn, "loss/total")},
    }
    path = study.out / "figure-8.png"
    figures.write_multi_agent_results(counts, times, _optimum(line), losses, path)


def _row(study: Study, line: Line, agent: str, trials: list[TrialRecord]) -> list[object]:
    """One agent's row of Table IV, with a value for each seed, or a dash where it has none."""
    optimum = _optimum(line)
    converged = [convergence_episode(trial, optimum) for trial in trials]
    return [
        line.name,
        agent,
        trials[0].episodes,
        ", ".join("-" if episode is None else str(episode) for episode in converged),
        ", ".join(str(trial.makespan or "-") for trial in trials),
        _cpu_seconds(trials),
        solving_milliseconds(line, method="policy", policy=study.policy_of(trials[0])),
    ]


def _exact_row(line: Line) -> list[object]:
    milliseconds = solving_milliseconds(line, method="exact")
    return [line.name, "CP-SAT", "", "", _optimum(line), "", milliseconds]


def _optimum(line: Line) -> float:
    schedule = solve(line, method="exact")
    assert schedule.status == "optimal" and schedule.makespan is not None
    return schedule.makespan


def _cpu_seconds(trials: list[TrialRecord]) -> float:
    return round(fmean(trial.rows[-1].metrics["cpu_seconds"] for trial in trials), 1)


def _quoted(names: tuple[str, ...]) -> str:
    return ",".join(f"'{name}'" for name in names)
