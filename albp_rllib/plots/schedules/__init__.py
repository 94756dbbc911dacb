"""Gantt charts and the other views of a schedule."""
