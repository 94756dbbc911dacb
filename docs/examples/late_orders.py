"""Which orders will be late, and why?"""

from albp_rllib import delays_of, draw, read_line, solve, write_schedule

line = read_line("workshop")  # Your own workbook goes here.
schedule = solve(line)

orders = schedule.to_pandas("orders")
late = orders[orders.tardiness > 0].sort_values("tardiness", ascending=False)
print(late[["id", "product", "due_at", "end_at", "tardiness"]].to_string(index=False))

delays = [step for step in delays_of(line, schedule, late.id.iloc[0]) if step.cause != "work"]
for delay in sorted(delays, key=lambda wait: -wait.time)[:5]:
    print(f"{delay.task} waits {delay.time} minutes at {delay.subject}: {delay.cause}")

write_schedule(schedule, "plan.xlsx")
draw(schedule, "orders.svg", view="orders")
