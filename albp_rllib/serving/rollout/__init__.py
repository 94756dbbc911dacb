"""Which policy a server answers with, and how all of its workers change to another."""
