"""The planners' page, and the routes that it calls."""
