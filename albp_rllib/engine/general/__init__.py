"""The general policy's simulator: what a station sees, and whole passes of its network."""
