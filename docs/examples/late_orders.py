"""Which orders will be late, and by how much?"""

from albp_rllib import draw, read_line, solve, write_schedule

line = read_line("workshop")  # Your own workbook goes here.
schedule = solve(line)

orders = schedule.to_pandas("orders")
late = orders[orders.tardiness > 0].sort_values("tardiness", ascending=False)
print(late[["id", "product", "due_at", "end_at", "tardiness"]].to_string(index=False))

write_schedule(schedule, "plan.xlsx")
draw(schedule, "orders.svg", view="orders")
