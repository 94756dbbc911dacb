"""Laying out a floor and running it, from Python."""
