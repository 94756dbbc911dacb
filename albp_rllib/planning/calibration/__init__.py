"""Estimates times, their variation and breakdowns from past actuals."""
