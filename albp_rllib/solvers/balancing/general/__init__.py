"""Balancing with models, parallel operators, a U, two sides or restrictions on tasks."""
