"""How likely a plan is to hold, from many runs of it on the simulated floor."""
