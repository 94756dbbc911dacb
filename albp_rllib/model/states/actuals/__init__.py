"""From what the floor reports to a plain line and state. `settling.settle` is the way in."""
