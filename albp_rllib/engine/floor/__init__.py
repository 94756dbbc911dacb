"""The simulated floor: a plant in which times vary, stations break and orders keep arriving."""
