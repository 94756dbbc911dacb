"""Scheduling methods: each takes a line and returns a checked schedule."""
