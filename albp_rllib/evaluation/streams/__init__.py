"""Methods side by side in the running plant, where orders keep arriving."""
