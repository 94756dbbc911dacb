"""The public sets on which figures are quoted. Their files are not part of the project."""

from pathlib import Path

from albp_rllib.evaluation.cases import Case, find_cases

FOLDERS = {
    "mk01-10": "brandimarte",
    "rdata": "hurink_rdata",
    "vdata": "hurink_vdata",
    "j30": "psplib_j30",
    "j120": "psplib_j120",
    "behnke": "behnke",
    "dafjs": "dafjs",
}
FURTHER_FOLDERS = {name: name for name in ("taillard", "setups", "plants", "skills")}


def public_set(root: Path, name: str, most: int | None = None) -> list[Case]:
    """The set's lines or, to save time, `most` of them evenly spaced by name."""
    cases = find_cases([root / (FOLDERS | FURTHER_FOLDERS)[name]])[
        : 10 if name == "mk01-10" else None
    ]
    count = min(most or len(cases), len(cases))
    return [cases[index * len(cases) // count] for index in range(count)]
