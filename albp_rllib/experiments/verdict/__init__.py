"""Whether a run was worth it: its policy beside the shipped one, the best rule and the search."""
