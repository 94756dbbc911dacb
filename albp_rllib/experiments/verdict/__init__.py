"""The verdict on a run: its policy against the shipped one, the best rule and the search."""
