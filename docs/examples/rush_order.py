"""Can I take a rush order, and who pays for it?"""

from albp_rllib import LineBuilder, read_line, solve

line = read_line("workshop")
with_rush = LineBuilder.from_line(line)
with_rush.add_order("RUSH", "locker", 6, lot=6, due="2027-03-02T14:00", weight=10)

before = solve(line).to_pandas("orders").set_index("id")
after = solve(with_rush.build()).to_pandas("orders").set_index("id")

print("The rush order ends at", after.end_at["RUSH"])
delays = (after.tardiness - before.tardiness).dropna()
print("These orders are later than before, in minutes:")
print(delays[delays > 0].to_string(header=False))
