"""Crews: which resources fill the skills that a task needs."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from albp_rllib.model.errors import listing

Crew = dict[str, list[str]]
"""For each skill the resources that fill it, each once for every unit."""


def crew_for(
    needed: Mapping[str, int], units: Mapping[str, int], skills_of: Mapping[str, Collection[str]]
) -> Crew | None:
    """One way to fill the needs from so many units of each resource, or None if there is none."""
    crew: Crew = {skill: [] for skill in needed}
    left = Counter(units)

    def add_to(skill: str, tried: set[str]) -> bool:
        """Find an augmenting path: take a free unit, or one that another skill can replace."""
        tried.add(skill)
        able = [name for name in units if skill in skills_of[name]]
        if name := next((name for name in able if left[name] > 0), None):
            left[name] -= 1
            crew[skill].append(name)
            return True
        for other, members in crew.items():
            name = next((name for name in members if name in able), None)
            if name and other not in tried and add_to(other, tried):
                members.remove(name)
                crew[skill].append(name)
                return True
        return False

    is_filled = all(add_to(skill, set()) for skill in needed for _ in range(needed[skill]))
    return {skill: sorted(members) for skill, members in crew.items()} if is_filled else None


def members_of(crew: Crew | None) -> Counter[str]:
    return Counter(name for members in (crew or {}).values() for name in members)


def crew_faults(
    needed: Mapping[str, int], crew: Crew | None, skills_of: Mapping[str, Collection[str]]
) -> Iterator[str]:
    """What is wrong with the crew that a document names for a task."""
    crew = crew or {}
    for skill in (skill for skill in crew if skill not in needed):
        yield f"its crew fills {skill!r}, which it does not need; remove that"
    for skill, count in needed.items():
        if len(members := crew.get(skill, [])) != count:
            yield (
                f"needs {count} with the skill {skill!r}, and its crew has {len(members)}; list "
                "them under 'crew'"
            )
        if unable := [name for name in members if skill not in skills_of.get(name, ())]:
            able = (name for name in skills_of if skill in skills_of[name])
            yield f"{listing(unable)} lacks the skill {skill!r}; choose among {listing(able)}"
