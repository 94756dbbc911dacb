"""Which row heads a table, and what each of its columns holds."""
