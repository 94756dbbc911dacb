"""Paced lines: the balance document, its figures and its independent checker."""
