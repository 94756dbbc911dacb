"""Methods side by side: on benchmark files, and under disruptions."""
