"""The words that head the columns and tables that version 2 adds."""

import re
from contextlib import suppress

from albp_rllib.formats.tables.headers.task_headers import TASKS
from albp_rllib.formats.tables.headers.vocabulary import (
    LINE,
    RESOURCES,
    SCHEDULE,
    STATIONS,
    Column,
    Vocabulary,
)
from albp_rllib.formats.words import plain
from albp_rllib.model.lines.week import parse_days

OBJECTIVE_KEYS = ("makespan", "tardiness", "setup")

PRODUCT_TITLES = (
    "product, product id, product no, product code, product name, article, sku, produkt, artikel, "
    "produit, producto"
)
_FAMILY = "family, setup family, set up family, product family, familie, famille, familia"
_SETUP = (
    "setup, set up, setup time, set up time, changeover, changeover time, change over, rustzeit"
)
_CALENDAR = "calendar, calendar id, shift calendar, shift pattern, kalender, calendrier, calendario"
_STATION = "station, station id, stations, workstation, machine"
_AMOUNT = "quantity, qty, amount, units, pieces, pcs, menge, quantite, cantidad"
_WEIGHT = "weight, tardiness weight, penalty"
_DAY_WORDS = {
    **dict.fromkeys(("weekdays", "workdays", "working days"), "mon-fri"),
    **dict.fromkeys(("weekend", "weekends"), "sat-sun"),
    **dict.fromkeys(("daily", "every day", "all"), "mon-sun"),
}


def days_key(text: str) -> str:
    """Convert days such as Monday to Friday to a key of `week`. A valid key stays as typed."""
    with suppress(ValueError):
        parse_days(text)
        return str(text)
    key = re.sub(r"\s*(?:[-–—]|\bto\b|\bthrough\b)\s*", "-", text[:200].lower().replace(".", ""))
    key = _DAY_WORDS.get(plain(text)) or re.sub(r"(?:[\s,;/&+]|\band\b)+", ",", key)
    try:
        parse_days(key)
    except ValueError:
        parse_days(text)  # The fault quotes what was typed.
    return key


def is_setup_title(title: str) -> bool:
    column = PLANT["stations"].column(0, title)
    return column is not None and column.role == "setup"


class _WithWeekdays(Vocabulary):
    def column(self, position: int, title: str) -> Column | None:
        if column := super().column(position, title):
            return column
        with suppress(ValueError):
            return Column(position, title, "spans", days_key(title))
        return None


class _WithEitherTime(Vocabulary):
    def missing(self, columns: list[Column]) -> list[str]:
        dated = {column.role.removesuffix("_at") for column in columns}
        return [role for role in super().missing(columns) if role not in dated]


def objective_titles(key: str) -> str:
    words = {"setup": ["setup", "set up", "setup time"]}.get(key, [key])
    forms = ("{}", "objective {}", "weight {}", "{} weight", "{} cost")
    return ", ".join(form.format(word) for word in words for form in forms)


PLANT_TASKS = TASKS.extended(
    {
        "product": PRODUCT_TITLES,
        "family": _FAMILY,
        "lag": "lag, lags, time lag, lag time, min lag",
        "pausable": "pausable, pauseable, can pause, interruptible, resumable",
        "soft due": "soft due, soft due date, soft due time, soft deadline",
        "weight": _WEIGHT,
    },
    keyed=("lag",),
    dated=("soft due",),
)
PLANT: dict[str, Vocabulary] = {
    "tasks": PLANT_TASKS,
    "stations": STATIONS.extended(
        {
            "calendar": _CALENDAR,
            "family": f"{_FAMILY}, initial family, current family, start family, set up for",
            "setup": _SETUP,
            "transport": "transport, transport time, transport to, transfer time, move time",
        },
        keyed=("transport",),
    ),
    "resources": RESOURCES.extended({"calendar": _CALENDAR, "closed": "closed"}, dated=("closed",)),
    "line": LINE.extended(
        {
            "start": "start, start date, start time, start at, plan start",
            "unit": "unit, units, time unit",
            **{key: objective_titles(key) for key in OBJECTIVE_KEYS},
        },
        dated=("start",),
    ),
    "orders": Vocabulary(
        {
            "id": "id, order, order id, order no, order nr, order number, work order, job, job id, "
            "job no, auftrag, commande, pedido",
            "id or name": "no, nr, number",
            "product": f"{PRODUCT_TITLES}, item, item no, part, part no, part number, model",
            "quantity": f"{_AMOUNT}, order quantity, order qty",
            "lot": "lot, lot size, lotsize, batch, batch size, losgrosse",
            "release": TASKS.titles["release"],
            "due": "due, due date, due time, due at, soft due, soft due date, delivery date, "
            "liefertermin",
            "deadline": "deadline, hard deadline, hard due",
            "weight": _WEIGHT,
        },
        required=("id", "product"),
        dated=("release", "due", "deadline"),
    ),
    "calendars": _WithWeekdays(
        {
            "id": f"id, {_CALENDAR}",
            "id or name": "name, shift",
            "days": "days, day, weekday, week",
            "spans": "spans, span, hours, open, times, shifts, working hours, opening hours",
            "from": "from, start, opens, begin, start time",
            "to": "to, end, closes, close, until, end time",
            "holidays": "holidays, holiday, date, dates, days off",
        },
        required=("id",),
        dated=("days", "spans", "from", "to", "holidays"),
    ),
    "setups": Vocabulary(
        {
            "station": f"{_STATION}, id",
            "from": "from, from family, family from, from to, previous, previous family",
            "to": "to, to family, family to, next, next family",
            "time": f"time, duration, {_SETUP}, seconds, minutes, hours",
        },
        required=("station",),
        keyed=("to",),
    ),
    "deliveries": Vocabulary(
        {
            "resource": "resource, resource id, id, material, part, item",
            "time": "time, date, at, when, arrival, arrives, delivery date, delivery time",
            "amount": _AMOUNT,
        },
        required=("resource", "time", "amount"),
        dated=("time",),
    ),
}
DATED_SCHEDULE = _WithEitherTime(
    SCHEDULE.titles
    | {
        "setup": "setup",
        "crew": "crew",
        "start_at": "start at, start date, starts at",
        "end_at": "end at, end date, ends at",
    },
    required=SCHEDULE.required,
    keyed=("crew",),
    dated=("start", "end", "start_at", "end_at"),
)
