"""Lines, states and schedules, with their validation, bounds and the independent checker."""
