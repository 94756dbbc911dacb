"""Training the plant policy, by evolution strategies or by PPO."""
