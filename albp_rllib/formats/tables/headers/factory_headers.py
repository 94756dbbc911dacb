"""The words that head the columns and the table that version 3 adds.

Version 2 passed over a column such as Overtime with a warning, and those files must keep their
meaning. So these words count only in a file that `Signs.is_factory` recognises.
"""

from albp_rllib.formats.tables.headers.plant_headers import (
    PLANT,
    PLANT_TASKS,
    PRODUCT_TITLES,
    objective_titles,
)
from albp_rllib.formats.tables.headers.vocabulary import Vocabulary

TIME_PER_LOT, TRANSFER_LOT = "time per lot", "transfer lot"
BREAKDOWN_EVERY, REPAIR = "breakdown every", "repair"

_OVERTIME = {"overtime": "overtime, extra hours"}
_VARIATION = {
    "variation": "variation, time variation, cv, coefficient of variation, variationskoeffizient, "
    "streuung, zeitstreuung"
}
_BREAKDOWNS = {
    "mtbf": f"{BREAKDOWN_EVERY}, breakdowns every, mtbf, mttf, mean time between failures, "
    "mean time between failure, mean time to failure, time between failures, ausfallabstand, "
    "mittlerer ausfallabstand, storabstand, mittlerer storabstand, "
    "mittlere betriebsdauer zwischen ausfallen, mittlere betriebsdauer zwischen ausfaellen, "
    "mittlere zeit zwischen ausfallen, mittlere zeit zwischen ausfaellen",
    "mttr": f"{REPAIR}, mttr, repair time, mean repair time, average repair time, time to repair, "
    "mean time to repair, reparaturzeit, reparaturdauer, mittlere reparaturzeit, "
    "mittlere reparaturdauer, mittlere instandsetzungszeit, mittlere ausfalldauer, "
    "mittlere stordauer",
}

FACTORY_TASKS = PLANT_TASKS.extended(
    {
        "fixed": f"{TIME_PER_LOT}, fixed time per lot",
        "transfer": f"{TRANSFER_LOT}, transfer, transfer batch, send ahead quantity",
        **_VARIATION,
    },
    keyed=("fixed",),
)
FACTORY: dict[str, Vocabulary] = PLANT | {
    "tasks": FACTORY_TASKS,
    "stations": PLANT["stations"].extended(
        _OVERTIME | {"batch": "batch, batch size, load size"} | _BREAKDOWNS, dated=("overtime",)
    ),
    "resources": PLANT["resources"].extended(
        _OVERTIME | {"staffing": "staffing", "lead time": "lead time", "skills": "skills, skill"},
        dated=("overtime",),
    ),
    "calendars": PLANT["calendars"].extended(_OVERTIME, dated=("overtime",)),
    "orders": PLANT["orders"].extended({"for stock": "for stock", "after": "after, after orders"}),
    "products": Vocabulary(
        {
            "id": f"id, {PRODUCT_TITLES}",
            "lot": "lot, lot size",
            "stock": "stock, on hand",
        },
        required=("id",),
    ),
    "line": PLANT["line"].extended(
        {"due time": "due time", "late_orders": objective_titles("late orders")} | _VARIATION,
        dated=("due time",),
    ),
}
