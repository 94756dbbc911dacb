"""Executing a run plan: its trials, their records and checkpoints, and Ray Tune."""
