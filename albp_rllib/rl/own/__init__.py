"""The user's own network and reward, as `policy.network=` and `policy.reward=` name them."""
