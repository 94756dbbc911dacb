name: grid  # every combination
samples: 1
seed: 0
metric: ranking  # what ranks the trials, the least first
