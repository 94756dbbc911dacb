"""The timing core: when a task can start, when it then ends, and what a plan costs."""
