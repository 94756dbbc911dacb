# @package _global_
algo:
  lr: 2.0e-2
  episodes: 64
  rollouts: 16
  entropy: 0.0
