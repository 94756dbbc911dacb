"""What-ifs, in Chromium."""

import json

from playwright.sync_api import expect

from albp_rllib import read_line
from tests.page.planner import (
    drop,
    figure,
    number,
    press,
    run_the_command,
    schedule,
    search,
    shows_plan,
    step,
)


def add(page, title, **fields):
    page.get_by_label("Kind of change").select_option(label=title)
    press(page, "Add this change")
    box = page.locator("#changes fieldset").last
    for label, value in fields.items():
        control = box.locator(f"label:text-matches('^{label.replace('_', ' ')} ') > *")
        is_list = control.evaluate("own => own.tagName") == "SELECT"
        control.select_option(label=value) if is_list else control.fill(value)
    return box


def comparison(page):
    rows = page.locator("#comparison tbody tr").all()
    return [[number(cell) for cell in row.locator("td").all_inner_texts()] for row in rows]


def test_every_kind_of_change_is_compared_kept_and_undone(page, tmp_path, monkeypatch):
    schedule(page, "workshop")
    panel = step(page, "What if")
    panel.get_by_label("Replan from").fill("2027-03-02T09:00")
    first = add(page, "Breakdown", Station="powder", Until="2027-03-02T08:00")
    press(page, "Replan")
    expect(panel.get_by_role("alert")).to_contain_text("not after the replan")
    first.get_by_label("Until").fill("2027-03-02T12:00")
    add(page, "Breakdown", Station="powder", From="2027-03-04T06:00", Until="2027-03-04T10:00")
    add(page, "Rush order", Quantity="10")
    add(page, "Overtime", Stations="weld-1", On="2027-03-03")
    add(page, "Absence", Operator="fitter", First_day="2027-03-03", Last_day="2027-03-03")
    add(page, "Late delivery", Delivery="24 worktops, Tue 2027-03-02 13:00")
    add(page, "Changed order", Order="W113", Quantity="20")
    press(page, "Replan")
    press(page, "Add a delivery of 4 worktops")
    search(page, "Replan")
    before, shifted, after = comparison(page)
    assert before[0] < after[0] <= shifted[0]
    expect(page.locator("#order-changes")).to_contain_text("RUSH-1new")

    keep = panel.get_by_role("button", name="Keep this plan")
    quantity = page.locator("#changes fieldset").nth(2).get_by_label("Quantity")
    quantity.fill("30")
    expect(panel).to_contain_text("This result is out of date")
    expect(keep).to_be_disabled()
    quantity.fill("10")
    keep.click()
    expect(figure(page, "Late orders")).to_have_text(f"{after[1]:g} of 17")
    assert number(figure(page, "Cost").inner_text()) == after[0]

    card = step(page, "Download").get_by_role("region", name="schedule")
    again = run_the_command(card, tmp_path, monkeypatch)
    coating = [
        (task["start"], task["end"]) for task in again["tasks"] if task["station"] == "powder"
    ]
    for down, up in ((1620, 1800), (4320, 4560)):
        assert not any(down <= start < up or down < end <= up for start, end in coating)
    line = read_line(tmp_path / "changed-line.json")
    assert line.stations[6].overtime and line.resources[0].overtime
    assert sorted(line.resources[1].staffing.values()) == [1, 2]
    step(page, "Schedule")
    press(page, "Undo")
    shows_plan(page, 1)
    expect(figure(page, "Late orders")).to_contain_text("of 16")


def test_a_change_after_the_end_has_no_effect_and_a_replan_there_is_refused(page):
    line = {
        "start": "2027-03-01T06:00",
        "unit": "hours",
        "calendars": [{"id": "days", "week": {"mon-fri": ["06:00-14:00"]}}],
        "stations": [{"id": "bench", "calendar": "days"}],
        "products": [{"id": "box", "tasks": [{"id": "make", "duration": 7}]}],
        "orders": [{"id": name, "product": "box", "due": 50} for name in "ABC"],
    }
    drop(page, {"boxes.json": json.dumps(line)})
    schedule(page)
    panel = step(page, "What if")
    add(page, "Weekly shift")
    expect(search(page, "Replan")).to_contain_text("No effect")
    expect(page.locator("#order-changes")).to_have_text("No order ends at another time.")
    add(page, "Overtime", Stations="bench", On="2027-03-01", From="14:00", To="22:00")
    page.reload()
    expect(page.locator("#changes legend")).to_contain_text(["Weekly shift", "Overtime"])
    search(page, "Replan")
    early = page.locator("#order-changes tbody tr", has_text="Tue 2 Mar 13:00on timeMon")
    expect(early).to_contain_text("1 Mar 20:00on time")
    panel.get_by_label("Replan from").fill("2027-03-09T06:00")
    press(page, "Replan")
    expect(panel.get_by_role("alert")).to_contain_text("the plan ends at Wed 2027-03-03 13:00")


def test_a_line_without_orders_repeats_a_job(page):
    schedule(page, "ebike")
    step(page, "What if")
    add(page, "Rush order")
    press(page, "Replan")
    for parts in ("40 bolts", "64 spokes"):
        press(page, f"Add a delivery of {parts}")
    search(page, "Replan")
    expect(page.locator("#order-changes")).to_contain_text("RUSH-1")
