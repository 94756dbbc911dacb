"""The MLflow store and its model registry. All of it works with the `mlflow-skinny` package."""
