# One network for every station of any line.
name: general
hidden: [64, 64]
network: null        # MODULE.CLASS of your own network
reward: null         # MODULE.FUNCTION of your own reward
random_starts: 0.0   # share of episodes that begin mid-shift, half of them with a station down
disturbances:        # to train under, in the line's unit of time
  time_between_breakdowns: null  # the mean for each station; null is never
  repair_time: 0     # the mean
  duration_noise: 0  # the standard deviation, as a share of a duration
