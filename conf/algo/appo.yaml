# RLlib's asynchronous PPO, with V-trace. With resources.env_runners, sampling goes on while it learns.
name: appo
lr: 3.0e-3
final_lr_share: 0.0  # of lr, reached at the end of the budget
grad_clip: 1.0
episodes: 64         # an iteration, after which the target network is updated
rollouts: 16         # episodes that share a line and start
epochs: 1
minibatches: 4
clip: 0.4
entropy: 0.01
