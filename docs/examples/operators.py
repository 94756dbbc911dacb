"""How many operators does my paced line need for a demand?"""

from pathlib import Path

from albp_rllib import balance, write_balance

FAN = Path(__file__).with_name("fan.csv")
SHIFT = 7.5 * 3600  # The tasks are timed in seconds.

balances = {units: balance(FAN, demand=units, available=SHIFT) for units in (200, 300, 400)}
for units, result in balances.items():
    print(f"{units} fans a shift need {result.headcount} operators ({result.efficiency:.0%} busy)")

print(balances[300].to_pandas("stations"))
write_balance(balances[300], "instructions.xlsx")  # Each operator gets a sheet.
