# @package _global_
algo:
  lr: 3.0e-3
  episodes: 32
  rollouts: 1
  epochs: 8
  minibatches: 1
  batch: null      # decisions a gradient step, in place of `minibatches`
  entropy: 0.02
  gamma: 1.0       # the discount for one unit of time
  gae_lambda: 0.95
