"""A local search that mends a plan, pays for each change, and keeps pins and frozen tasks."""
