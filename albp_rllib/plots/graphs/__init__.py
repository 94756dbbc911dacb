"""Precedence graphs."""
