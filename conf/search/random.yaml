name: random
samples: 10  # settings; each runs once for every seed
seed: 0
metric: ranking  # what ranks the trials, the least first
