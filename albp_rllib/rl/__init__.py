"""RLlib environments, modules, runners and algorithms."""
