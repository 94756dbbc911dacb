# Multi-agent PPO that also plans well from the middle of a shift.
- line=paper
- policy=paper
- policy.random_starts=0.9
- algo.episodes=256
- budget.episodes=40000
