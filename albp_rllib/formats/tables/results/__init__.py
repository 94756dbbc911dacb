"""Lines, schedules and balances as tables, and edited results read back."""
