"""The schedule document, and what it remembers of its line and of an earlier plan."""
