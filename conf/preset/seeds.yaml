# One setting on five seeds, to see its spread.
- seed=range(5)
