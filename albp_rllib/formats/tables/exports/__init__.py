"""A plant from the tables that another system exports."""
