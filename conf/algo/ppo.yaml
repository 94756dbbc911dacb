name: ppo
lr: 2.0e-3
final_lr_share: 0.0  # of lr, reached at the end of the budget
grad_clip: 1.0
episodes: 64         # an iteration
rollouts: 16         # episodes that share a line and start
epochs: 1
minibatches: 4
clip: 0.2
entropy: 0.01
