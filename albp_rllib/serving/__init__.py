"""MLflow models and the HTTP service."""
