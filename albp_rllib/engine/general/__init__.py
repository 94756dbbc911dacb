"""The general policy's game: what a station sees, and whole passes of its network."""
