"""The precedence graph of a line with orders: each product once, since its lots are alike."""

from matplotlib.figure import Figure

from albp_rllib.model.keys import components_of
from albp_rllib.model.limits import MAX_NUMBER
from albp_rllib.model.lines.expansion import ExpandedLine, ExpandedTask, expand
from albp_rllib.model.lines.line import Line, Order
from albp_rllib.model.lines.lots import Lot
from albp_rllib.model.wording import Wording
from albp_rllib.plots.graphs.graph import graph_chart
from albp_rllib.plots.schedules.colours import colours_of
from albp_rllib.plots.schedules.picture import Picture
from albp_rllib.plots.tasks import describe, labels


def routing_chart(picture: Picture) -> tuple[Figure, list[str]]:
    """The chart and its hover details: the picture's, then those of the products' tasks."""
    timeline, document, words = picture.timeline, picture.timeline.document, picture.timeline.words
    made = list(dict.fromkeys(task.product for task in timeline.line.tasks if task.product))
    line = _one_unit_of_each(document, made)
    colours = colours_of(line, "product")
    names = [labels(task._replace(id=task.step or task.id))[0] for task in line.tasks]
    captions = [_caption(task, words) for task in line.tasks]
    details, first = [*picture.details], len(picture.details)
    for task in line.tasks:
        lot = f"{task.product}/1/" if task.product else ""
        plain = task._replace(
            id=task.step or task.id,
            after=[before.removeprefix(lot) for before in task.after],
            lag={before.removeprefix(lot): lag for before, lag in task.lag.items()},
        )
        facts = [f"one unit of {task.product}"] * bool(lot) + _times(task, words)
        details.append(describe(plain, facts, words))
    title = f"{timeline.line.name}: the tasks of each product, with times for one unit"
    figure = graph_chart(
        line.tasks, title, colours.fills, captions, (), colours.legend, names, first
    )
    return figure, details


def _one_unit_of_each(document: Line, products: list[str]) -> ExpandedLine:
    """The line with one unit of each product. A task follows its components' routings."""
    stocked = [product.model_copy(update={"stock": MAX_NUMBER**2}) for product in document.products]
    prototypes = [Order(id=name, product=name, lot=1) for name in products]
    line = expand(document.model_copy(update={"orders": prototypes, "products": stocked}))
    components, known = components_of(document), {task.id for task in line.tasks}
    last = {
        product.id: Lot(f"{product.id}/1/", prototypes[0], 1, product, 1).last_tasks
        for product in document.products
        if product.id in components
    }
    steps = {(p.id, task.id): task for p in document.products for task in p.tasks}
    one_off = {task.id: task for task in document.tasks}

    def linked(task: ExpandedTask) -> ExpandedTask:
        original = (
            steps[task.product, task.step] if task.product and task.step else one_off[task.id]
        )
        after = [*task.after, *(name for need in original.needs for name in last.get(need, ()))]
        return task._replace(after=[name for name in after if name in known], needs=original.needs)

    return line._replace(tasks=[*map(linked, line.tasks)])


def _caption(task: ExpandedTask, words: Wording) -> str:
    times = list(task.duration.values()) if isinstance(task.duration, dict) else [task.duration]
    least, most = words.worked(min(times)), words.worked(max(times))
    return f"{least}" if least == most else f"{least} to {most}"


def _times(task: ExpandedTask, words: Wording) -> list[str]:
    times = task.duration if isinstance(task.duration, dict) else {"any station": task.duration}
    takes = ", ".join(f"{words.worked(time)} at {station}" for station, time in times.items())
    return [f"takes {takes}"] + ["pausable"] * task.pausable
