"""The MDP of Ali, Tirel and Hashim (arXiv 2507.16635): stations choose sets of tasks."""
