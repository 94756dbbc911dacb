# Tables I and II of arXiv 2507.16635, for central PPO, and Table IV's episodes.
- line=paper
- policy=paper
- agents=central
- algo=ppo
- policy.hidden=[258,258,258]
- policy.state=paper
- policy.clock=tick
- algo.lr=3e-4
- algo.batch=5
- algo.gamma=0.99
- algo.clip=0.2
- algo.epochs=4
- algo.gae_lambda=0.95
- algo.final_lr_share=1
- budget.episodes=600
# Our reading, where the paper gives no value.
- algo.episodes=1  # for its 20 steps, the longest episode
- algo.entropy=0
