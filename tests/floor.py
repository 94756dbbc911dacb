"""A floor that knows nothing of scheduling, and does what `/v1/dispatch` says."""

from albp_rllib import Schedule


def drive(line, ask, breakdown=None):
    """What happened, as a schedule. `breakdown` is (time, station, until); `ask` takes a state."""
    now, ran, lost = 0, {}, []
    tasks = {task.id: task for task in line.tasks}
    at, broken, until = breakdown or (None, None, None)
    calendar = {at, until, *(task.release for task in line.tasks)}
    calendar |= {opens for station in line.stations for _, opens in station.closed}
    while len(ran) < len(tasks):
        if now == at:
            lost = [name for name, e in ran.items() if e["station"] == broken and e["end"] > now]
            ran = {name: entry for name, entry in ran.items() if name not in lost}
        state = {
            "now": now,
            "done": [name for name, entry in ran.items() if entry["end"] <= now],
            "running": [
                {"id": name, "station": entry["station"], "remaining": entry["end"] - now}
                for name, entry in ran.items()
                if entry["end"] > now
            ],
            "down": [{"station": broken, "until": until}] if at and at <= now < until else [],
        }
        reply = ask(state)
        for start in reply["start"]:
            end = now + tasks[start["id"]].duration_on(start["station"])
            ran[start["id"]] = start | {"start": now, "end": end}
        events = {entry["end"] for entry in ran.values()} | calendar - {None}
        later = [time for time in events if time > now]
        assert later or len(ran) == len(tasks), f"the line is stuck in {state} after {reply}"
        now = min(later, default=now)
    return Schedule.from_dict({"tasks": list(ran.values())}), lost
