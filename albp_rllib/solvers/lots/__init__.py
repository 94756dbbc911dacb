"""The lot-list search: lots are placed whole, one after another, into the gaps of a plan."""
