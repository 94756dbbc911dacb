# Networks over sets of tasks, for one line: Ali, Tirel and Hashim, arXiv 2507.16635.
name: paper
hidden: [128, 128]
network: null        # MODULE.CLASS of your own network
reward: null         # MODULE.FUNCTION of your own reward
random_starts: 0.0   # share of episodes that begin in a random reachable state
state: full          # paper: occupancies, remaining times and held resources; full adds finished flags and the clock
clock: event         # event: decide when something has changed; tick: at every tick, as published
check: conflict      # run the sequential feasibility check on a conflict, as published, or always
probability: exact   # of a redrawn action: exact, in the state it was drawn in, or paper, in the real state
shared: false        # one network for all stations, which is told whose turn it is
masking: true        # false: an infeasible action waits instead, and costs the penalty
penalty: 0.1
alpha: 1.0           # the reward for finishing at time k is beta / (1 + k^alpha)
beta: null           # null: what makes it 1 at the line's lower bound
