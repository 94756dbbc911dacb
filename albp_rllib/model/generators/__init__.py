"""Seeded families of lines. Training and validation use these, never public instances."""

from albp_rllib.model.generators.families import FAMILIES, generate

__all__ = ["FAMILIES", "generate"]
