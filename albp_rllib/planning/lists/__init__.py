"""Dispatch lists: what each station and each operator does next."""
