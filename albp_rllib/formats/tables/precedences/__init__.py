"""Precedences that stand apart from the tasks, or only look like them."""
