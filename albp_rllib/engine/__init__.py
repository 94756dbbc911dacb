"""The batched simulator: legality, transitions, observations and the feasibility check."""
