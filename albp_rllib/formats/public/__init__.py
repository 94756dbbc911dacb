"""Readers for the formats of the public benchmark sets. Each turns text into a Source."""
