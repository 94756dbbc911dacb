"""Charts of a balanced line."""
