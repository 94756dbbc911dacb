"""The study of Ali, Tirel and Hashim (arXiv 2507.16635): Figures 4, 6, 7 and 8, and Table IV."""

from pathlib import Path
from typing import Annotated

import typer

from albp_rllib.cli.output import log, print_table, say
from albp_rllib.experiments.cluster import running_ray
from albp_rllib.experiments.study.parts import PARTS
from albp_rllib.experiments.study.trials import Study
from albp_rllib.formats.atomic import write_text


def main(
    parts: Annotated[list[str] | None, typer.Argument(help=f"Of {', '.join(PARTS)}.")] = None,
    out: Path = Path("albp-runs/paper-study"),
    quick: bool = False,
) -> None:
    if unknown := set(parts or ()) - set(PARTS):
        raise typer.BadParameter(f"no part {unknown.pop()!r}; use {', '.join(PARTS)}")
    with running_ray():
        for name in parts or PARTS:
            headers, *rows = PARTS[name](Study(out, quick, log))
            print_table([str(header) for header in headers], rows)
            rule: list[object] = ["---"] * len(headers)
            lines = (" | ".join(map(str, row)) for row in (headers, rule, *rows))
            write_text(out / f"{name}.md", "".join(f"| {line} |\n" for line in lines))
    say(f"The figures, tables and MLflow store are in {out}")


if __name__ == "__main__":
    typer.run(main)
