"""Faults in a line's skills, and tasks for which no crew can be found."""

from collections.abc import Iterator, Mapping

from albp_rllib.model.errors import listing
from albp_rllib.model.limits import MAX_CANDIDATES
from albp_rllib.model.lines.faults.plant import placed_tasks
from albp_rllib.model.lines.fields import LineFields
from albp_rllib.model.lines.parts import Resource, Task, can_be_milestone
from albp_rllib.model.lines.skills import crew_for


def skill_faults(line: LineFields) -> Iterator[str]:
    """The faults in skills that do not depend on the open hours."""
    skilled = {resource.id: resource for resource in line.resources if resource.skills}
    skills = {skill for resource in skilled.values() for skill in resource.skills}
    for kind, items in (("resource", line.resources), ("product", line.products)):
        for name in (item.id for item in items if item.id in skills):
            yield f"the skill {name!r} is also the id of a {kind}, so a need is unclear; rename one"
    for name in (name for name, resource in skilled.items() if resource.kind == "consumable"):
        yield f"resource {name!r}: a consumable has no 'skills'; set kind: reusable"
    for station in line.stations:
        for name in (name for name in station.buffer if name in skilled):
            yield (
                f"station {station.id!r}: buffer: {name!r} has skills, and a buffer does not count "
                "crews; limit the station's 'capacity' instead"
            )
    for place, task in placed_tasks(line) if skills else ():
        for skill in (name for name in task.needs if name in skills and task.needs[name] % 1):
            yield f"{place}: needs {task.needs[skill]} with the skill {skill!r}; use a whole number"


def crew_shortage(task: Task, people: Mapping[str, Resource], stock: Mapping[str, float]) -> str:
    """Why `people`, with `stock` of each, cannot fill the task's skills; or "" if they can."""
    skills = {skill for resource in people.values() for skill in resource.skills}
    needed = {name: int(need) for name, need in task.needs.items() if name in skills and need >= 1}
    skills_of = {name: resource.skills for name, resource in people.items()}
    units = {
        name: min(
            int(stock[name] - task.needs.get(name, 0)), sum(needed.get(s, 0) for s in {*held})
        )
        for name, held in skills_of.items()
    }
    units = {name: count for name, count in units.items() if count > 0}
    if sum(units.values()) > MAX_CANDIDATES:
        return (
            f"{sum(units.values())} people could fill its skills, and the limit is "
            f"{MAX_CANDIDATES}; list those who are alike as one resource with a 'stock'"
        )
    if can_be_milestone(task) or crew_for(needed, units, skills_of) is not None:
        return ""
    wanted = " and ".join(f"{count} with the skill {skill!r}" for skill, count in needed.items())
    there = f"there are only {listing(units)}" if units else "nobody is there"
    return f"needs {wanted} at once, and {there}; give more people a skill, or lower the need"
