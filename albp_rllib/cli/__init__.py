"""The `albp` command."""
