"""A line: its document, its open hours, and its orders expanded to tasks."""
