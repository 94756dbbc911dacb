"""The tables of an export, the roles of their columns, and the headers that say so.

A pattern lists the concepts that a header must have, with / between alternatives, and after a bar
those that it may have. `export_words.toml` has their words. Of two columns for one role, the one
whose pattern comes first is read. A role without a pattern is given only by an option or a shape.
"""

Patterns = list[tuple[str, str]]

_NAMED = "id name"
_ITEM = f"item/material | {_NAMED} order line purchase"
_MACHINE = f"machine | {_NAMED} task step line group kind available"
_WHEN = "date time"
_OF_A_STEP = "task step machine item order id"
_QUANTITIES = [
    ("open_quantity", "open | quantity piece order line purchase item"),
    ("done_quantity", "done | quantity piece order line item"),
    ("quantity", "quantity | piece order line purchase item total component"),
    ("quantity", "piece/count/demand | piece count demand quantity order total"),
]
_DATES = [
    ("deadline", f"hard deadline/due | {_WHEN}"),
    ("due", f"due | {_WHEN} order line end"),
    ("deadline", f"deadline | {_WHEN} order"),
    ("release", f"release/arrival | {_WHEN} order start material"),
]
_URGENCY = [("weight", "weight | order priority"), ("priority", "priority | order level id kind")]
_SPAN = [
    ("from", f"start | {_WHEN} downtime absence holiday"),
    ("to", f"end | {_WHEN} downtime absence holiday"),
]
_TIMES = [
    ("setup", f"setup | time lot fixed {_OF_A_STEP}"),
    ("setup", f"fixed/lot time | fixed lot {_OF_A_STEP}"),
    ("duration", f"run/piece time | run piece cycle {_OF_A_STEP}"),
    ("duration", "run | piece"),
    ("duration", f"time | {_OF_A_STEP}"),
    ("duration", f"cycle | time {_OF_A_STEP}"),
    ("rate", "rate | piece quantity run machine line capacity"),
]
_ITEMS = [
    ("id", f"item/material/component | {_NAMED} item material"),
    ("id", "id |"),
    ("id", "name |"),
    ("name", "name | item material"),
    ("stock", "stock | quantity piece available level start open"),
    ("stock", "available | quantity"),
    ("lead_time", "lead | time purchase"),
    ("lot", "lot | size quantity fixed"),
    ("kind", "kind | item material"),
    ("family", "family | item id setup"),
    ("routing", f"routing | {_NAMED}"),
    ("bom", f"bom | {_NAMED}"),
]
_PERSON = [("id", f"operator | {_NAMED}"), ("id", "name |"), ("id", "id |")]

PATTERNS: dict[str, Patterns] = {
    "routings": [
        ("product", f"item/material/parent | {_NAMED} item material"),
        ("job", f"order | {_NAMED}"),
        ("job", "lot id |"),
        ("routing", f"routing | {_NAMED}"),
        ("machine", _MACHINE),
        ("machine", f"line | {_NAMED}"),
        ("step", "step/position | task id routing"),
        ("operation", "task id | routing"),
        ("name", "name | task step id"),
        ("operation", "task | kind"),
        ("operation", "id |"),
        *_TIMES,
        ("wait", "wait | time task"),
        ("transfer", "transfer | quantity lot size piece"),
        ("base_quantity", "base | quantity"),
        ("component_quantity", "component quantity |"),
        ("component_step", "component task |"),
        ("component", f"component | {_NAMED} item"),
        ("quantity", "quantity | piece order item task"),
        ("quantity", "piece/count | piece count"),
        ("lot", "lot size |"),
        ("skill", f"skill | {_NAMED} operator"),
        ("crew", "operator | count quantity size"),
        ("family", "family | item id setup"),
        *_DATES,
        *_URGENCY,
        ("owner", "owner |"),
        ("kind", "kind |"),
        *((role, "") for role in ("time_unit", "rank", "id", "after", "before", "lag")),
        *((role, "") for role in ("needs", "pausable", "variation")),
    ],
    "links": [
        ("machine", _MACHINE + " alternative"),
        ("operation", f"task | {_NAMED} kind"),
        ("step", "step/position | task id"),
        ("product", _ITEM),
        ("job", f"order | {_NAMED}"),
        *_TIMES,
        ("quantity", "quantity |"),
        ("skill", f"skill | {_NAMED}"),
    ],
    "orders": [
        ("product", f"{_ITEM} component"),
        ("product", "component |"),
        ("id", f"order | {_NAMED}"),
        ("id", "demand id/name |"),
        ("id", "id |"),
        ("id", "name |"),
        ("line", "line/position | id order"),
        *_QUANTITIES,
        ("id", "demand |"),
        ("lot", "lot | size quantity"),
        *_DATES,
        ("due", "end date |"),
        ("due", "date |"),
        *_URGENCY,
        ("status", "status | order"),
        ("routing", f"routing | {_NAMED}"),
        *((role, "") for role in ("rank", "after", "for_stock")),
    ],
    "bom": [
        ("component", f"component | {_NAMED} item material"),
        ("parent", f"parent | {_NAMED} item material"),
        ("parent", _ITEM),
        ("component", f"material | {_NAMED}"),
        ("component", f"item | {_NAMED}"),
        ("bom", f"bom | {_NAMED}"),
        ("component", "id |"),
        ("base_quantity", "base quantity |"),
        ("quantity", "quantity component/material | piece"),
        ("quantity", "quantity | piece item parent"),
        ("quantity", "piece/count | piece count"),
        ("step", f"task/step | {_NAMED} task step component routing"),
        ("level", "level | bom"),
        ("scrap", "scrap | percent component"),
    ],
    "items": _ITEMS,
    "stock": [*_ITEMS[:3], *_ITEMS[4:7], ("stock", "quantity | piece")],
    "stations": [
        ("machines", "count/quantity | machine count quantity piece"),
        ("id", f"machine/line | {_NAMED} group kind"),
        ("id", "id/name/group/kind |"),
        ("machines", "machine | id available"),
        ("batch", "lot | size capacity quantity piece limit"),
        ("capacity", "capacity |"),
        ("calendar", f"calendar | {_NAMED}"),
        ("efficiency", "efficiency | percent"),
        ("setup", "setup | time"),
        ("skill", f"skill | {_NAMED} operator"),
        ("name", f"name/id/machine | {_NAMED} machine"),
        *((role, "") for role in ("group", "closed", "overtime", "transport", "buffer", "family")),
        *((role, "") for role in ("mtbf", "mttr")),
    ],
    "operators": [
        ("count", "count/quantity | operator count"),
        *_PERSON,
        ("skills", f"skill | {_NAMED} operator machine digit"),
        ("skills", f"machine | {_NAMED}"),
        ("calendar", f"calendar | {_NAMED}"),
        ("from", "absence/holiday start | date"),
        ("to", "absence/holiday end | date"),
        ("holidays", "absence/holiday | date days time"),
        ("name", "name/id | operator"),
    ],
    "skills": [*_PERSON, ("skills", f"skill/machine | {_NAMED}")],
    "calendars": [
        ("id", f"calendar | {_NAMED}"),
        ("id", f"machine | {_NAMED}"),
        ("id", "name/id |"),
        ("days", "weekday/days | time days"),
        ("from", "start | time hours calendar"),
        ("to", "end | time hours calendar"),
        ("holidays", "holiday | date"),
        *((role, "") for role in ("spans", "overtime")),
    ],
    "holidays": [("date", "date/holiday/days | date holiday time"), *_SPAN],
    "downtime": [
        ("id", f"machine/line | {_NAMED}"),
        *_SPAN,
        ("date", "date | downtime"),
        ("duration", "time | downtime"),
    ],
    "absences": [*_PERSON, *_SPAN, ("date", "date/absence/holiday | date absence holiday")],
    "setups": [
        ("station", f"machine/line | {_NAMED}"),
        ("from", f"start/earlier | {_NAMED} item material family order end"),
        ("to", f"end/later | {_NAMED} item material family order"),
        ("time", "setup/time | setup time"),
    ],
    "deliveries": [
        ("item", f"{_ITEM} component"),
        ("item", "component | id"),
        ("item", "machine | id"),  # Our own layout says Resource.
        *_QUANTITIES,
        ("date", f"due/arrival/purchase date/time/due/arrival | {_WHEN} due arrival purchase"),
        ("date", f"date/time | {_WHEN} end available"),
        ("status", "status | order"),
    ],
    "resources": [],
    "line": [],
}
"""By table, pairs of a role and a pattern. `resources` and `line` are read as in our own layout."""

NAMES: Patterns = [
    ("deliveries", "purchase"),
    ("bom", "bom/component"),
    ("bom", "task material"),
    ("downtime", "downtime"),
    ("absences", "absence"),
    ("holidays", "holiday"),
    ("setups", "setup"),
    ("skills", "skill"),
    ("calendars", "calendar"),
    ("links", "task machine"),
    ("stock", "stock"),
    ("routings", "routing/task/step/time/rate"),
    ("orders", "order/demand"),
    ("operators", "operator"),
    ("stations", "machine/line"),
    ("items", "item/material"),
]
"""By table, the concepts that a sheet's or file's name must have. The first match counts."""


def roles_of(table: str) -> list[str]:
    return list(dict.fromkeys(role for role, _ in PATTERNS[table]))
