"""A machine has broken down. What is the new plan?"""

from albp_rllib import State, check, read_line, solve

line = read_line("workshop")
floor = {
    "now": "2027-03-01T08:30",
    "done": [{"id": "W101/1/10", "station": "laser", "end": "2027-03-01T07:30"}],
    "running": [{"id": "W101/1/20", "station": "brake-1", "remaining": 65}],
    "down": [{"station": "punch", "until": "2027-03-01T14:00"}],
    "families": {"laser": "1mm", "punch": "1mm", "brake-2": "shelving", "powder": "grey"},
}
state = State.from_dict(floor, line=line)

schedule = solve(line, state=state)
faults = check(line, schedule, state)

next_tasks = schedule.to_pandas().groupby("station").first()
print(next_tasks[["id", "name", "start_at"]])
print(f"The plan costs {schedule.cost} and has {len(faults)} faults.")
