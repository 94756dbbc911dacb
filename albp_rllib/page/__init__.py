"""The planners' page, and the routes that it calls. The browser holds every document."""
