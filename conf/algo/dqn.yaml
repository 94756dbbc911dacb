# For policy=paper.
name: dqn
lr: 1.0e-3
final_lr_share: 0.0  # of lr, reached at the end of the budget
grad_clip: 1.0
episodes: 64         # an iteration
minibatches: 10      # gradient steps an iteration
batch: 128           # decisions a gradient step, for each network
gamma: 1.0           # the discount for one unit of time
memory: 30000        # decisions kept for each network
warm_up: 200         # decisions kept before a network learns
target_sync: 10      # gradient steps between updates of the target network
tau: 0.8             # the weight of the learnt network in such an update
exploration: 0.3     # share of the budget over which epsilon falls from 1
final_epsilon: 0.05
