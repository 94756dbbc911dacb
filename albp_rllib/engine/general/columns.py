"""The name and meaning of every feature, in the order of the observation's columns.

Row 0 describes the station whose turn it is and the whole line; row k its k-th candidate. Every
feature is a ratio, so the observation is the same in any time unit and for any size of line.
Encoder 1 has the first 48 columns, less the last three of row 0. Encoder 3 has the 88 of encoder 2,
from a better `book_plan`, and encoder 4 has all. Stored policies depend on all of this, so a
changed feature needs a new encoder beside these.

A chain is a task's duration with the longest path after it, and a route adds the queues and set-ups
on that path. The span is an estimate of the time that the line still needs. A rival is an urgent
task that cannot start here yet. The backward plan is a rule's pass over the reversed line, and the
rough cut is the order book's capacity plan.
"""

import numpy as np

WIDTHS = {1: 48, 2: 88, 3: 88, 4: 106}
"""The number of columns, by encoder."""
CANDIDATES = 20
MOVES = 1 + CANDIDATES
DESCRIBED_RIVALS = 3

RIVAL_FEATURES = {
    "arrival": "how soon it arrives",
    "criticality": "how nearly its chain fills the span",
    "chain_lead": "its chain against the longest",
    "share": "how likely it is to run here",
    "is_ready": "whether its predecessors have ended",
    "deadline": "how near it is to missing a deadline",
}

STATION_FEATURES = {
    "last_slot": "1 over the free slots",
    "slot_share": "1 over the capacity",
    "price": "how crowded the station is, over the whole plan",
    "load": "its expected work, over the span",
    "exclusive_load": "the work that only it can do",
    "load_slack": "the span less its load",
    "load_lead": "its load against the mean",
    "queue": "its share of the ready work",
    "next_event": "how soon anything next happens",
    "line_chain": "the longest chain, over the span",
    "peak_load": "the busiest station's load",
    "mean_load": "the stations' mean load",
    "peak_resource_load": "the busiest crew's or tool's load",
    "span": "the span, in mean durations",
    "candidates": "how many candidates it has",
    "ready": "the ready tasks for each slot of the line",
    "later_turns": "how many stations move after it",
    "busy_slots": "the share of the line's slots that work",
    "running": "how many tasks run",
    "may_wait": "whether waiting is a move",
    "closing": "how soon its next break begins",
    "idle_resources": "the free share of the busiest crews and tools",
    "backward_span": "the backward plan's length, over the span",
    "deadline": "how near the most pressed task is to missing a deadline",
    "unfinished": "how many tasks are left",
    **{
        f"rival{number + 1}_{name}": meaning
        for number in range(DESCRIBED_RIVALS)
        for name, meaning in RIVAL_FEATURES.items()
    },
    "first_rival": "how soon any rival arrives",
    "rivals": "how many rivals there are",
    # Encoder 2 adds these.
    "makespan_weight": "what a longer plan costs, against all orders ending later",
    "tardiness_weight": "what a late order costs, against a longer plan",
    "setup_weight": "what a set-up costs, against both",
    "has_setups": "whether the station has set-ups",
    "mean_setup": "their mean length",
    "idle_time": "how long it has stood idle, which counts as set-up time",
    "family_queue": "the ready work that needs no set-up",
    "family_coming": "such work that is about to arrive",
    "other_families": "the ready work that needs one",
    "break_length": "how long its next break lasts",
    "next_delivery": "how soon stock next arrives",
    "late_share": "the share of the candidates whose orders are late already",
    "rival_priority": "the most urgent rival's place in the plan, against the candidates'",
    "rival_wait": "how long the station would wait for it",
    "rival_weight": "its order's weight against the candidates'",
    "rival_slack": "its order's slack",
    "rival_setup": "the set-up that it needs",
    "rival_backward": "the rivals' lead over the candidates in the backward plan",
    "is_bottleneck": "its load against the busiest station's, sharpened",
    "deadlines_hold": "what is left to spare if it waits and a rule then chases the deadlines",
    # Encoder 4 adds the rest.
    "route_slack": "the span less the candidates' longest route",
    "last_break": "the closed time that the line runs into if it overruns the span",
}

TASK_FEATURES = {
    "duration": "its duration here",
    "excess": "how much longer that is than on its fastest station",
    "speed": "its shortest duration over the one here",
    "overhang": "how far it ends after the next event",
    "chain": "its chain, over the span",
    "chain_slack": "the span less its chain",
    "chain_gap": "the longest chain less its own",
    "chain_share": "its chain over the longest",
    "tail_share": "the same without its own duration",
    "backward_gap": "how much later than others it starts in the backward plan",
    "backward_share": "the same as a ratio",
    "backward_station": "whether the backward plan runs it here",
    "work_after": "the work that waits for it",
    "depth": "the most tasks in a row after it",
    "pressure_next": "the work on busy stations and crews just after it",
    "pressure_after": "all such work after it",
    "pressure": "how much of the busiest stations and crews it takes",
    "deadline_near": "how near it ends to its latest end",
    "deadline_far": "the same on the scale of the span",
    "last_chance": "whether waiting for the next event misses a deadline",
    "closing": "how near it ends to the next break",
    "share": "how likely it is to run here",
    "exclusivity": "1 over the number of its stations",
    "end_elsewhere": "how much later it would end on another station",
    "queued_elsewhere": "the same behind that station's queue",
    "load_elsewhere": "the lightest other station's load against this one's",
    "price_elsewhere": "the cheapest other station's cost against this one's",
    "takers": "how many other stations could start it now",
    "slack_elsewhere": "the span less its chain if it runs elsewhere",
    "successors": "how many successors it has",
    "freed": "how many of them it makes ready",
    "next_load": "the load of their stations",
    "next_wait": "how long they would queue there",
    "next_slack": "how long they wait for other predecessors",
    "of_stock": "its largest share of a crew or tool",
    "of_free": "its largest share of what is free",
    "of_buffer": "its largest share of the station's buffer",
    "resource_load": "the load of its busiest crew or tool",
    "resource_use": "its use of them, weighted by load",
    "resource_fit": "how fully it uses what is free",
    "resource_work": "that use times its duration",
    "shuts_out": "the share of candidates that it leaves without crew or tool",
    "partners": "the pressure of those that can run beside it",
    "delayed_chain": "the longest chain of a candidate that it holds up",
    "rival_chain": "the same for a rival",
    "rival_lead": "that rival's chain against its own",
    "rival_delay": "how long it holds a rival up",
    "deadline_harm": "how near it brings another task to missing a deadline",
    # Encoder 2 adds these.
    "needs_setup": "whether choosing it begins a changeover",
    "setup_left": "how long that still takes",
    "setup": "its whole set-up time",
    "setup_share": "that time against its family's ready work",
    "family_queue": "its family's ready work",
    "family_coming": "its family's work that is about to arrive",
    "family_urgent": "its family's work that the plan wants soon",
    "setup_later": "the set-ups to the other waiting families after it, against those now",
    "setup_elsewhere": "the least set-up that another station needs for it, against the one here",
    "claimed": "whether another station is changing over for it",
    "weight": "its order's weight against the mean",
    "weight_share": "that weight over the candidates' highest",
    "order_slack": "its order's due date less the order's longest chain, in open time",
    "order_slack_far": "the same on a longer scale",
    "own_slack": "the due date less its own chain",
    "planned_lateness": "how late its order ends in the rough cut",
    "behind_plan": "how far the clock has passed its start in the rough cut",
    "order_progress": "the share of its order's work that has started",
    "order_work": "the order's work that has not",
    "order_gap": "the order's longest chain less its own",
    "worth": "weight over the order's work left, against the best candidate's",
    "urgency": "the same, fading with slack",
    "break_ahead": "the closed time that its order's chain runs into",
    "break_at_risk": "the further closed time if it takes twice as long, in its shortest hours",
    "priority_gap": "how much later than the first candidate it stands in the plan",
    "position": "1 over its place among the candidates",
    "copies": "how many like tasks of other lots wait behind it",
    "lot_progress": "the share of its lot's work that has started",
    "lot_gap": "the lot's longest chain less its own",
    "pause": "how long it would stand paused",
    "of_scarce_stock": "its share of a stock that is waiting for a delivery",
    "delivery": "how soon that delivery comes",
    "queue_chain": "the longest chain through this station's queue if it goes first",
    "backward_queue": "the work that the backward plan puts before it here",
    "second_wait": "how long it would queue two steps on",
    "feeds_bottleneck": "how soon it brings work to busy stations that are running dry",
    "to_bottleneck": "the time from its end to its chain's work on the busiest station",
    "bottleneck_work": "that work",
    "after_bottleneck": "the chain after that work, against the usual",
    "deadlines_hold": "what is left to spare if it starts and a rule then chases the deadlines",
    # Encoder 4 adds the rest.
    "route_gap": "the candidates' longest route less its own",
    "route_slack": "the span less its route",
    "route_waits": "the time that it would queue on its route",
    "route_pressure": "its route's work on the stations that are crowded now",
    "next_closed": "how long its next step would wait for a break to end",
    "next_setup": "the set-up that its next step saves, as the stations are set up now",
    "second_setup": "the same two steps on",
    "price_now": "the tardiness that a delay adds, if its order goes first everywhere",
    "price_soon": "the same if the order queues",
    "price_later": "the same if it queues for long",
    "worth_soon": "the first two prices over the order's work left, against the best candidate's",
    "worth_later": "the same for all three",
    "priority_gap_far": "how much later than the first it stands in the plan, on a long scale",
    "pausable": "whether it may pause over the next break",
    "misses_shift": "whether its changeover puts it beyond that break",
    "idle_before_break": "the time before that break which no candidate can fill after it",
    "displaced_load": "the load of another station whose crew or tool it takes",
    "displaced_lead": "how much earlier in the plan that station's task stands",
}


def _row(features: dict[str, str], columns: int) -> np.dtype:
    formats = ["f4"] * len(features)
    return np.dtype({"names": list(features), "formats": formats, "itemsize": 4 * columns})


WIDEST = max(WIDTHS.values())
STATION_ROW, TASK_ROW = _row(STATION_FEATURES, WIDEST), _row(TASK_FEATURES, WIDEST)
RIVAL_ROW = _row(RIVAL_FEATURES, len(RIVAL_FEATURES))
FIRST_RIVAL_COLUMN = list(STATION_FEATURES).index("rival1_arrival")
