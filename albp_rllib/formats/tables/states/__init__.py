"""A state from tables: actuals as an MES exports them, and the sheets beside them."""
