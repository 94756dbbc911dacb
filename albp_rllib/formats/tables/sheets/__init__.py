"""The parts of a line, each from the table that holds it."""
