"""The shapes that an export's tables come in. Each file turns one of them into the plain form.

A shape is a function that changes an `Export` in place, and does nothing if it does not apply.
"""

from albp_rllib.formats.tables.exports.shapes import (
    alternative_lines,
    components_beside_steps,
    dates,
    first_row_only,
    footers,
    indented_bom,
    job_quantities,
    linked_machines,
    machine_groups,
    order_lines,
    order_routings,
    priorities,
    routing_numbers,
    setups,
    shifts,
    skill_lists,
    steps,
    sub_operations,
    times,
    used_rows,
)

SHAPES = (
    footers.drop_footers,
    first_row_only.fill_down,
    components_beside_steps.split_off_components,
    sub_operations.flatten_sub_operations,
    steps.settle_steps,
    linked_machines.join_machines,
    indented_bom.find_parents,
    routing_numbers.key_by_item,
    job_quantities.settle_quantities,
    order_lines.settle_orders,
    order_routings.key_by_order,
    machine_groups.settle_stations,
    used_rows.keep_used_rows,
    alternative_lines.settle_rows_without_steps,
    setups.settle_setups,
    skill_lists.gather_skills,
    shifts.settle_calendars,
    dates.settle_dates,
    times.settle_times,
    priorities.settle_priorities,
)
"""The shapes in the order in which they run. Those before `keep_used_rows` may see long tables."""
