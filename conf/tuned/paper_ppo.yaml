# @package _global_
algo:
  lr: 2.0e-3
  episodes: 32
  rollouts: 1
  epochs: 4
  minibatches: 1
  batch: null      # decisions a gradient step, in place of `minibatches`
  entropy: 0.01
  gamma: 1.0       # the discount for one unit of time
  gae_lambda: 0.95
