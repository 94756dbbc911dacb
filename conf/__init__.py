"""Hydra configuration; installed as `albp_rllib.conf`."""
