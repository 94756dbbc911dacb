# A small network for order books, with which each station bids for its next task.
name: plant
hidden: [16]         # one layer
reward: null         # MODULE.FUNCTION of your own reward
random_starts: 0.0   # share of episodes that begin mid-shift, half of them with a station down
