# @package _global_
algo:
  episodes: 32
  rollouts: 1
  epochs: 2
  minibatches: 1
  entropy: 0.002
