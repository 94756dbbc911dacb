# One network for every station of any line.
name: general
hidden: [64, 64]
random_starts: 0.0   # share of episodes that begin mid-shift, half of them with a station down
