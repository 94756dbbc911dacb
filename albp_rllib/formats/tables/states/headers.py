"""The headers of a state's tables. They build on the words and patterns of exports."""

from dataclasses import dataclass, field

from albp_rllib.formats.export_roles import Patterns
from albp_rllib.formats.tables.headers.concepts import concepts_of
from albp_rllib.formats.tables.headers.vocabulary import LONGEST_TITLE, Column, Vocabulary
from albp_rllib.formats.words import plain

_ACTUAL = """actual act real reported confirmed confirmation booked posting ist tatsachlich
tatsachlicher tatsachliches reel reelle reale effettivo effettiva gerceklesen 实际"""
_PLANNED = """plan planned scheduled sched target due expected estimated earliest latest soll
geplant geplanter geplantes prevu prevue previsto prevista planificado planlanan 计划"""
_COMPOUND_PREFIXES = ("ist", "soll", "plan", "实际", "计划")
_GOOD = """good ok yield accepted passed gut gutmenge gutstuck gutteile bonne bonnes bon bons
conforme conformes buena buenas buenos boa boas buoni buona saglam iyi 良品 合格"""
_SCRAP = """scrapped reject rejects rejected nok ng bad defect defects defective waste nio rebuts
rebutee rechazo rechazos rechazada rechazadas desecho refugo scarti hurda fire 报废 不良 废品"""
_COUNT_WORDS = dict.fromkeys(_GOOD.split(), "good") | dict.fromkeys(_SCRAP.split(), "scrap")
_A_COUNT = "quantity piece count total done item task id"
_NAMED, _WHEN = "id name", "date time"
_STATION: Patterns = [("station", f"machine/line | {_NAMED} task group")]
_TASK: Patterns = [
    ("order", f"order | {_NAMED}"),
    ("task", f"step/position | task routing {_NAMED}"),
    ("task", f"task | {_NAMED}"),
    ("id", "id |"),
    ("lot", "lot | id"),
    ("product", f"item/material/component | {_NAMED} item material"),
    *_STATION,
    ("start", f"start | {_WHEN} task"),
]


@dataclass(frozen=True)
class _ByMeaning(Vocabulary):
    """A vocabulary of titles and patterns. Titles win, as do headers that say Actual."""

    patterns: Patterns = field(default_factory=list)

    def column(self, position: int, title: str) -> Column | None:
        if not 0 < len(title) <= LONGEST_TITLE:
            return None
        words = [part for word in plain(title).split() for part in _split_compound(word)]
        if "good" in self.titles and not {*words}.isdisjoint(_PLANNED.split()):
            return None
        rest = " ".join(word for word in words if word not in _ACTUAL.split())
        is_actual = rest != " ".join(words)
        if column := super().column(position, title) or super().column(position, rest):
            return column._replace(title=title, rank=-is_actual)
        if "good" in self.titles and (role := _count_role(rest or title)):
            return Column(position, title, role)
        concepts = concepts_of(rest if is_actual else title)
        fitting = (
            Column(position, title, role, None, concepts.unit, -1 if is_actual else rank)
            for rank, (role, pattern) in enumerate(self.patterns, 1)
            if concepts.fits(pattern)
        )
        return next(fitting, None)

    def missing(self, columns: list[Column]) -> list[str]:
        roles = {column.role for column in columns}
        roles |= {"task"} if "id" in roles else set()
        return [role for role in self.required if role not in roles]


def _split_compound(word: str) -> list[str]:
    """Split a compound such as Iststart or Sollende."""
    for head in _COMPOUND_PREFIXES:
        if word.startswith(head) and concepts_of(rest := word.removeprefix(head)).has(
            "start", "end", "quantity"
        ):
            return [head, rest]
    return [word]


def _count_role(text: str) -> str | None:
    """The role, good or scrap, of a title such as Qty rejected or 良品数量."""
    for word, role in _COUNT_WORDS.items():
        is_there = word in text.split() or (not word.isascii() and text.startswith(word))
        rest = " ".join(other for other in text.split() if other != word).removeprefix(word)
        if is_there and concepts_of(rest).found <= {*_A_COUNT.split()}:
            return role
    return None


ACTUALS = _ByMeaning(
    {
        "order": "order, aufnr, wo, mo, of",
        "task": "task, vornr, op, oper",
        "lot": "lot, lot no, split",
        "id": "id",
        "station": "station",
        "start": "start, started, started at, clock in, clock on, isdd, isdz",
        "end": "end, ended, ended at, finished, finished at, completed at, completion date, "
        "completion time, stopped, clock out, clock off, iedd, iedz",
        "good": "good, lmnga, gmnga",
        "scrap": "scrap, xmnga",
        "units_in": "units in, qty in, quantity in, input quantity, input qty",
        "crew": "crew, pernr",
    },
    required=("task",),
    dated=("start", "end", "date"),
    patterns=[
        *_TASK,
        ("end", f"end | {_WHEN} task"),
        ("scrap", f"scrap | {_A_COUNT}"),
        ("good", "done | quantity piece count"),
        ("good", "quantity/piece/count | quantity piece count"),
        ("crew", f"operator | {_NAMED}"),
        ("date", "date | time calendar"),
    ],
)
DOWN = _ByMeaning(
    {"station": "station, id", "until": "until, down until, back, back at, repaired at"},
    required=("station", "until"),
    dated=("until",),
    patterns=[*_STATION, ("until", f"end | {_WHEN} downtime")],
)
OUTAGES = _ByMeaning(
    DOWN.titles | {"from": "from, down from, down since, down at, failed at"},
    required=("station", "from", "until"),
    dated=("from", "until", "date"),
    patterns=[*DOWN.patterns, ("from", f"start | {_WHEN} downtime"), ("date", "date | downtime")],
)
STOCK = _ByMeaning(
    {"item": "item, id, resource", "stock": "stock, counted, counted quantity"},
    required=("item", "stock"),
    patterns=[
        ("item", f"item/material/component | {_NAMED} item material"),
        ("stock", "stock | quantity piece available level count"),
        ("stock", "quantity/count/available | quantity piece count"),
    ],
)
PINNED = _ByMeaning(
    {role: role for role in ("id", "order", "task", "lot", "station", "start")},
    required=("task", "station"),
    dated=("start",),
    patterns=_TASK,
)

SHEET_NAMES = {
    "actuals": "actuals, actual, confirmations, reports, bookings, ruckmeldungen, rueckmeldungen",
    "down": "down, stations down, breakdowns, downtime, storungen, stillstande, pannes, paradas",
    "stock": "stock, stocks, stock count, stock counts, inventory, on hand, bestand, bestande",
    "pinned": "pinned, pins, pin, pinned tasks, fixiert",
}
SHEET_ROLES = {name: role for role, names in SHEET_NAMES.items() for name in names.split(", ")}
VOCABULARIES = {"actuals": ACTUALS, "down": DOWN, "stock": STOCK, "pinned": PINNED}
