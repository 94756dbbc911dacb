"""The functions of the top level that join several layers. `albp_rllib` exports them."""
