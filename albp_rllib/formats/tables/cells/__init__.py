"""What one cell says: a number, a time, a date or some ids."""
