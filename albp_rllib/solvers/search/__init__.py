"""Local search: compiled walkers that improve a plan, under one driver."""
