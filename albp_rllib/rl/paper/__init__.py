"""The agents of Ali, Tirel and Hashim (arXiv 2507.16635), each trained for one line."""
