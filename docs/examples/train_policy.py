"""Does training pay on my plant?

Arguments are further overrides, such as budget.seconds=300.
"""

import sys

from albp_rllib import export, read_line, solve, train

line = read_line("workshop")
run = train(["init=shipped", "budget.seconds=60", *sys.argv[1:]], print, line=line)
if not run.best:
    sys.exit(f"The run ended as {run.status}, without a policy.")

if verdict := run.best.verdict:
    print(f"On {verdict.lines} {verdict.on} weeks, one pass has this mean cost:")
    print(f"  trained {verdict.trained.cost:.0f}")
    print(f"  shipped {verdict.shipped.cost:.0f}")
    print(f"  best rule {verdict.rule.cost:.0f}")

policy = export(run, "policy").folder
schedule = solve(line, method="policy", policy=policy)
print(f"This week costs {schedule.cost} with the trained policy.")
