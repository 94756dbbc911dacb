"""How does my own method compare with the policy and the rules?"""

from albp_rllib import Line, Method, Schedule, evaluate, solve


def better_of_two_rules(line: Line, seed: int) -> Schedule:
    schedules = [solve(line, rule=rule) for rule in ("longest_tail", "earliest_deadline")]
    return min(schedules, key=lambda schedule: (not schedule.found, schedule.makespan))


mine = Method("mine", better_of_two_rules, seeded=False)
comparison = evaluate("10x15-loose", count=5, method=["policy", "rule", mine], samples=1)

# These lines have no known bounds, so the exact solver joins and gives the optimum.
table = comparison.to_pandas().set_index("method")
print(table[["runs", "solved", "at_reference", "gap"]])
