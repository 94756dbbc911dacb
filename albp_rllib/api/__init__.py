"""Top-level functions that combine several layers. `albp_rllib` exports them."""
