"""What the page keeps: plants, their plans and balances, in one SQLite file."""
