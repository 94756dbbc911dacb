"""Paced lines: the fewest stations for a cycle time, or the shortest cycle for the stations."""
