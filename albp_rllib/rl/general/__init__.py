"""The general policy: one network for every station of any line."""
