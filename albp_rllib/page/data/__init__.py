"""A plant's data on the page: its files, how they are read, and edits in place."""
