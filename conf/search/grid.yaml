name: grid  # every combination
samples: 1
seed: 0
