"""What a run records so that it can be traced and repeated: its books, parent and code."""
