# Optuna over the learning rate, on two seeds, stopping weak trials early.
- search=optuna
- early_stop=asha
- algo.lr=tag(log,interval(1e-4,1e-2))
- seed=0,1
