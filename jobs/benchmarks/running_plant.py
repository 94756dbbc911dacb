"""Train in the running plant, and compare with the best tuned rule in unseen streams.

Arguments are further overrides of the training. Run it on a quiet machine.
"""

from typing import Annotated

import typer

from albp_rllib import read_line
from albp_rllib.cli.output import log, print_table
from albp_rllib.experiments.runs import train
from albp_rllib.experiments.verdict.wording import ratio_text
from albp_rllib.model.dates import SECONDS

CLASSIC = "dynamic_job_shop:0"
PLANTS = ("workshop", "gearbox", "plant:101", "plant:102", "varied_plant:103", "erp_plant:104")
HOURS_UP, HOURS_OF_REPAIR, VARIATION = 100, 4, 0.15


def stream_of(plant: str) -> list[str]:
    """The overrides for a plant's stream. The classic shop is undisturbed, as in the literature."""
    if plant == CLASSIC:
        return ["vary=false", "stream.orders=2000", "stream.warm_up=500"]
    hour = SECONDS["hours"] / SECONDS[read_line(plant).unit or "hours"]
    return [
        f"policy.disturbances.time_between_breakdowns={HOURS_UP * hour}",
        f"policy.disturbances.repair_time={HOURS_OF_REPAIR * hour}",
        f"policy.disturbances.duration_noise={VARIATION}",
    ]


def row(plant: str, load: float, overrides: list[str]) -> list[object]:
    settings = ["running=true", f"line={plant}", f"stream.load={load}", "tracking.model=false"]
    best = train([*settings, *stream_of(plant), *overrides], log).best
    assert best and best.verdict and best.verdict.running
    verdict, running = best.verdict, best.verdict.running
    ratios = verdict.rule.ratio, verdict.shipped.ratio, running.search and running.search.ratio
    trained, rule = running.methods["trained"], running.methods["rule"]
    return [
        *(plant, f"{load:.0%}", running.rule + " (falls behind)" * (not rule.keeps_up)),
        *(ratio and ratio_text(ratio) for ratio in ratios),
        f"{trained.on_time.value:.0%} / {rule.on_time.value:.0%}",
    ]


def main(
    overrides: Annotated[list[str] | None, typer.Argument()] = None,
    plant: list[str] | None = None,
    load: list[float] | None = None,
    seconds: float = 300,
) -> None:
    rows = []
    for name in plant or (*PLANTS, CLASSIC):
        for share in load or (0.85, 0.95):
            rows.append(row(name, share, [f"budget.seconds={seconds}", *(overrides or [])]))
            log(" | ".join(map(str, rows[-1])))
    ratios = ["over the rule", "over shipped", "over the search"]
    print_table(["plant", "load", "best rule", *ratios, "on time: trained / rule"], rows)


if __name__ == "__main__":
    typer.run(main)
