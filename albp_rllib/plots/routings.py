"""The precedence graph of a line with orders: each product once, since its lots are alike."""

from matplotlib.figure import Figure

from albp_rllib.model.expansion import ExpandedTask, expand
from albp_rllib.model.line import Order
from albp_rllib.plots.colours import colours_of
from albp_rllib.plots.graph import graph_chart
from albp_rllib.plots.picture import Picture
from albp_rllib.plots.tasks import describe, labels
from albp_rllib.plots.wording import Wording


def routing_chart(picture: Picture) -> tuple[Figure, list[str]]:
    """With the details to show on hover: the picture's, then those of the products' tasks."""
    timeline, document, words = picture.timeline, picture.timeline.document, picture.timeline.words
    ordered = list(dict.fromkeys(order.product for order in document.orders))
    prototypes = [Order(id=name, product=name) for name in ordered]
    line = expand(document.model_copy(update={"orders": prototypes}))
    colours = colours_of(line, "product")
    given = {product.id: product.tasks for product in document.products}
    own_ids = [task.id for task in (*document.tasks, *(t for n in ordered for t in given[n]))]
    names = [labels(t._replace(id=name))[0] for t, name in zip(line.tasks, own_ids, strict=True)]
    captions = [_caption(task, words) for task in line.tasks]
    details, first = [*picture.details], len(picture.details)
    for task, name in zip(line.tasks, own_ids, strict=True):
        lot = task.id.removesuffix(name)
        plain = task._replace(
            id=name,
            after=[before.removeprefix(lot) for before in task.after],
            lag={before.removeprefix(lot): lag for before, lag in task.lag.items()},
        )
        facts = [f"one unit of {lot.removesuffix('/1/')}"] * bool(lot) + _times(task, words)
        details.append(describe(plain, facts, words))
    title = f"{timeline.line.name}: the tasks of each product, with times for one unit"
    figure = graph_chart(
        line.tasks, title, colours.fills, captions, (), colours.legend, names, first
    )
    return figure, details


def _caption(task: ExpandedTask, words: Wording) -> str:
    times = list(task.duration.values()) if isinstance(task.duration, dict) else [task.duration]
    least, most = words.worked(min(times)), words.worked(max(times))
    return f"{least}" if least == most else f"{least} to {most}"


def _times(task: ExpandedTask, words: Wording) -> list[str]:
    times = task.duration if isinstance(task.duration, dict) else {"any station": task.duration}
    takes = ", ".join(f"{words.worked(time)} at {station}" for station, time in times.items())
    return [f"takes {takes}"] + ["pausable"] * task.pausable
