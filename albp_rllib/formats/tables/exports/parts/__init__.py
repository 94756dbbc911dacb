"""The parts of a line that our own layout keeps elsewhere. Each is added to its document."""
