"""The parts of a `Problem`. Each is built in thousandths of the unit, then divided into ticks."""
