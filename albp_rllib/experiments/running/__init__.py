"""A plan under way: its trials, their records and checkpoints, and Ray Tune."""
