"""The experiments of Ali, Tirel and Hashim (arXiv 2507.16635), on our own runs."""
