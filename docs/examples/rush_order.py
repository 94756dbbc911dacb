"""Can I take a rush order, and who pays for it?"""

from albp_rllib import read_line, solve, what_if

line = read_line("workshop")
plan = solve(line)

rush = {"id": "RUSH", "product": "locker", "quantity": 6, "lot": 6, "due": "2027-03-03T14:00"}
scenario = what_if(line, plan, "2027-03-02T09:00", orders=[rush | {"weight": 10}])
replan = solve(scenario.line, state=scenario.state, start_from=plan)
before, after = scenario.before, scenario.impact(replan)

orders = replan.to_pandas("orders").set_index("id")
print("The rush order ends at", orders.end_at["RUSH"])
print(f"The cost goes from {before.cost} to {after.cost}, and {len(after.moved)} tasks move.")
for old in before.orders:
    if (delay := orders.tardiness[old.id] - old.tardiness) > 0:
        print(f"{old.id} is {delay:g} minutes later than it was")
