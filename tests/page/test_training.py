"""Training from the page, in Chromium."""

import json
import re

import pytest
from playwright.sync_api import expect

from albp_rllib import read_line
from albp_rllib.api.page_training import has_won
from albp_rllib.experiments.verdict.document import MethodFigures, Ratio, SearchComparison, Verdict
from tests.page.planner import drop, press, run_the_command, schedule, search, step


def test_a_training_is_stopped_and_another_wins_and_plans(page, tmp_path, monkeypatch):
    """The shipped policy costs twice what it need where set-ups are all that counts."""
    line = read_line("workshop").to_dict() | {"objective": {"tardiness": 0.01, "setup": 10}}
    drop(page, {"set-ups.json": json.dumps(line)})
    (tmp_path / "set-ups.json").write_text(json.dumps(line))
    schedule(page)
    panel = step(page, "Train")
    press(page, "Train on this plant")
    expect(panel.get_by_role("progressbar")).to_be_visible()
    page.reload()
    press(page, "Stop")
    expect(panel).to_contain_text("It was stopped")

    panel.get_by_label("Minutes").fill("0.3")
    press(page, "Train on this plant")
    expect(panel.get_by_role("status")).to_contain_text(re.compile(r"Training, \d+% done"))
    expect(panel.locator(".card")).to_have_count(2, timeout=300_000)
    expect(panel).to_contain_text("Was it worth it?")
    expect(panel).to_contain_text("It won, and plans this plant")
    link = panel.get_by_role("link").first
    run = link.inner_text().split()[-1]
    assert link.get_attribute("href").endswith(f"/runs/{run}")

    step(page, "Replan").get_by_label("It is now").fill("2027-03-01T08:00")
    page.get_by_role("combobox", name="Changes").select_option("any")
    search(page, "Replan")
    card = step(page, "Download").get_by_role("region", name="schedule")
    expect(card.locator("code")).to_contain_text(f"--policy runs:/{run}/policy")
    cost = run_the_command(card, tmp_path, monkeypatch)["cost"]
    expect(card.get_by_role("heading")).to_contain_text(f"cost {cost:,}")
    step(page, "Train")
    press(page, "Stop using this policy")
    expect(panel).to_contain_text("is no longer used")


@pytest.mark.parametrize(
    ("one_pass", "searching", "wins"),
    [
        ((0.8, 0.9), (0.9, 1.1), True),
        ((0.9, 1.01), (0.8, 0.9), False),
        ((0.8, 0.9), (1.01, 2), False),
    ],
)
def test_only_a_clear_win_counts(one_pass, searching, wins):
    def ratio(low, high):
        return Ratio(value=(low + high) / 2, low=low, high=high)

    trained = MethodFigures(cost=1, dead_ends=0, late_orders=0, ratio=ratio(*one_pass))
    searches = SearchComparison(seconds=1, lines=9, trained=1, shipped=1, ratio=ratio(*searching))
    kinds = {"on": "unseen", "lines": 9, "measure": "cost", "mean": "arithmetic"}
    assert (
        has_won(Verdict(**kinds, trained=trained, shipped=trained, rule=trained, searches=searches))
        == wins
    )
