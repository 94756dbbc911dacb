"""The table of orders, a promise, the lists and the morning's replan, in Chromium."""

import json
import re
from datetime import datetime

import openpyxl
from playwright.sync_api import expect

from albp_rllib import read_line, read_schedule, risk
from tests.page.planner import (
    download,
    drop,
    figure,
    press,
    run_the_command,
    schedule,
    search,
    shows_plan,
    step,
)

WORKSHOP = read_line("workshop")


def saved_plan(page, folder):
    button = step(page, "Download").get_by_role("button", name="Download the workbook")
    return read_schedule(download(page, button, folder), WORKSHOP)


def test_orders_have_their_chances_and_are_sorted_filtered_and_searched(page, tmp_path):
    schedule(page, "workshop")
    late = int(figure(page, "Late orders").inner_text().split()[0])
    found = risk(WORKSHOP, saved_plan(page, tmp_path), duration_noise=0.15)
    panel = step(page, "Orders")
    rows = panel.locator("#order-table tbody tr")
    expect(panel.locator("#order-basis")).to_contain_text("That is assumed")
    expect(rows.first).to_contain_text(re.compile(r"late.*was busy.* with W1"))
    press(page, "Order")
    chances = [f"{int(100 * order.on_time + 0.5)}%" for order in found.orders]
    expect(rows.locator("td:nth-child(7)")).to_have_text(chances)
    press(page, "Order")
    expect(rows.first).to_contain_text("W116")
    panel.get_by_label("Times vary by").fill("0")
    page.keyboard.press("Tab")
    expect(rows.locator("td:nth-child(7)", has_text="100%")).to_have_count(16 - late)
    panel.get_by_label("Show").select_option("late")
    expect(rows).to_have_count(late)
    panel.get_by_label("Show").select_option("all")
    panel.get_by_label("Find").fill("WORKBENCH")
    expect(rows.locator("button")).to_have_text(["W113", "W107", "W103"])
    press(page, "W107")
    expect(page.locator("#waits")).to_contain_text("What W107 waited for")


def test_a_date_is_promised_and_the_order_taken(page):
    schedule(page, "workshop")
    late = figure(page, "Late orders").inner_text().split()[0]
    form = step(page, "Orders").locator("#promise")
    form.get_by_label("Quantity").fill("20")
    form.get_by_label("Order").fill("Q7")
    form.get_by_label("Wanted by").fill("2027-03-02T12:00")
    press(page, "Find the date")
    expect(form).to_contain_text("That is after it is wanted")
    expect(form).to_contain_text("Gives way")
    ready = datetime.strptime(form.locator("strong").inner_text(), "Ready %a %Y-%m-%d %H:%M")
    date = f"{ready:%a} {ready.day} {ready:%b %H:%M}"
    press(page, "Take the order for this date")
    row = page.locator("#order-table tr", has_text="Q7").locator("td")
    expect(row.nth(3)).to_have_text(date)
    expect(row.nth(4)).to_have_text(date)
    step(page, "Schedule")
    assert int(figure(page, "Late orders").inner_text().split()[0]) <= int(late)


def test_the_published_plans_lists_print_on_a_page_each(page, tmp_path):
    schedule(page, "workshop")
    press(page, "Publish")
    expect(page.locator("#version")).to_contain_text("published")
    plan, panel = saved_plan(page, tmp_path), step(page, "Lists")
    sheets = panel.frame_locator("iframe").locator("section")
    panel.get_by_label("Day", exact=True).fill("2027-03-02")
    panel.get_by_role("combobox", name="For", exact=True).select_option(label="powder")
    expect(sheets.locator("header")).to_have_text([re.compile("powder.*Tue 2027-03-02")])
    coated = [e for e in plan.tasks if e.station == "powder" and 1440 <= e.start < 2400]
    assert len(coated) > 3
    for entry in coated:
        expect(sheets).to_contain_text(entry.id.split("/")[0])
    panel.get_by_label("A page for each").select_option("shift")
    expect(sheets).to_have_count(2)
    assert sheets.nth(1).evaluate("own => getComputedStyle(own).breakBefore") == "page"
    listen = "addEventListener('beforeprint', () => (document.title = 'printing'))"
    page.evaluate(f"frames[0].{listen}")
    press(page, "Print")
    expect(page).to_have_title("printing")
    panel.get_by_role("combobox", name="For", exact=True).select_option(label="welder")
    book = download(page, panel.get_by_role("button", name="Download as a workbook"), tmp_path)
    assert ["welder" in name for name in openpyxl.load_workbook(book).sheetnames] == [True]


def test_the_morning_is_replanned_from_actuals_around_a_frozen_zone(page, tmp_path, monkeypatch):
    schedule(page, "workshop")
    plan = saved_plan(page, tmp_path)
    done = [entry for entry in plan.tasks if entry.end <= 240]
    rows = [f"{e.id},{e.station},{e.start},{e.end},{int(e is done[0])},Ann" for e in done]
    (actuals := tmp_path / "mes.csv").write_text(
        "\n".join(["id,station,start,end,scrap,Clerk", *rows])
    )
    panel = step(page, "Replan")
    panel.get_by_label("It is now").fill("2027-04-01T06:00")
    press(page, "Replan")
    expect(panel.get_by_role("alert")).to_contain_text("nothing is left of it")
    panel.get_by_label("Actuals").set_input_files(actuals)
    panel.get_by_label("It is now").fill("2027-03-01T12:00")
    panel.get_by_label("Frozen until").fill("2027-03-01T18:00")
    search(page, "Replan")
    expect(panel).to_contain_text("Plan 2: Replanned at Mon 2027-03-01 12:00 from mes.csv, frozen")
    expect(panel).to_contain_text("1 scrapped")
    expect(panel).to_contain_text("column 'Clerk' is not used")
    expect(page.locator("#changes-by-order tbody tr").first).to_contain_text(" Mar ")
    listed = page.locator("#changes-by-station tbody td").all_inner_texts()

    card = step(page, "Download").get_by_role("region", name="schedule")
    again = run_the_command(card, tmp_path, monkeypatch)
    assert [change["text"] for change in again["changes"]] == listed
    frozen = {entry.id for entry in plan.tasks if entry.start < 720}
    assert frozen.isdisjoint(change["id"] for change in again["changes"])
    assert len(again["tasks"]) == len(plan.tasks) - len(done)
    step(page, "Schedule")
    press(page, "Undo")
    shows_plan(page, 1)


def test_a_promised_order_takes_no_stock_from_an_order_that_is_due_later(page):
    pump = {"id": "pump", "tasks": [{"id": "fit", "duration": 5, "needs": {"rotor": 1}}]}
    rotor = {"id": "rotor", "stock": 1, "tasks": [{"id": "turn", "duration": 3}]}
    line = {"stations": [{"id": "bench"}], "products": [pump, rotor]}
    drop(
        page, {"a.json": json.dumps(line | {"orders": [{"id": "A", "product": "pump", "due": 99}]})}
    )
    schedule(page)
    step(page, "Orders")
    press(page, "Find the date")
    press(page, "Take the order for this date")
    expect(step(page, "History")).to_contain_text("Promised new: 1 × pump, with a deadline")
