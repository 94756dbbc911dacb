"""How do I describe my plant in code?"""

from albp_rllib import LineBuilder, solve

plant = LineBuilder("carts", start="2027-03-01T06:00", unit="minutes")
days = plant.add_calendar("days", {"mon-fri": ["06:00-10:00", "10:30-14:00"]})
fitter = plant.add_resource("fitter", 1, kind="reusable", calendar=days)
booth = plant.add_station("booth", calendar=days, setup=30)
bench = plant.add_station("bench", calendar=days)

for colour in ("red", "grey"):
    cart = plant.add_product(f"{colour} cart")
    coat = plant.add_task("coat", {booth: 10}, product=cart, family=colour)
    plant.add_task(
        "fit", {bench: 25}, product=cart, after=coat, lag=45, needs={fitter: 1}, pausable=True
    )

plant.add_order("A", "red cart", 8, lot=4, due="2027-03-01T14:00")
plant.add_order("B", "grey cart", 4, lot=4, due="2027-03-01T10:00", weight=2)

schedule = solve(plant.build(), method="exact")
print(schedule.status, schedule.cost)
print(schedule.to_pandas()[["order", "lot", "station", "setup", "start_at", "end_at"]])
