"""MLflow: its store, and the runs that follow the records of trials."""
