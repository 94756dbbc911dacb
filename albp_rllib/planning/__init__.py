"""What a planner asks of a finished plan: why it is late, and what a change would do to it."""
