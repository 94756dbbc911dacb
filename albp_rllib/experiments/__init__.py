"""Training runs and sweeps: Hydra config, Ray Tune and MLflow tracking."""
