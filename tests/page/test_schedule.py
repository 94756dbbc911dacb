"""The search, the chart, and moving a task, in Chromium."""

import json
import re
import shlex

import openpyxl
from playwright.sync_api import expect

from albp_rllib import check, read_line, read_schedule
from tests.factories import SAMPLES, sample
from tests.page.planner import (
    MARKUP,
    download,
    drop,
    figure,
    number,
    press,
    run_the_command,
    schedule,
    search,
    shows_plan,
    step,
    wait_for_searches,
)

TWO_SAWS = {
    "stations": [{"id": "left"}, {"id": "right"}, {"id": "bench"}],
    "tasks": [
        {"id": "cut", "duration": {"left": 40, "right": 50}},
        {"id": "fit", "duration": {"bench": 60}, "after": ["cut"]},
    ],
}


def test_a_plan_improves_until_it_is_stopped_and_the_best_one_stays(page, server):
    status = schedule(page, "workshop", "10 minutes").locator(".status")
    expect(status).to_contain_text(re.compile(r"Searching… .*% better"))
    press(page, "Stop")
    expect(status).to_contain_text("Stopped after")
    wait_for_searches(server, 0)
    expect(page.locator("#loads tbody tr")).to_have_count(12)
    cost = number(figure(page, "Cost").inner_text())
    press(page, "Schedule")
    expect(status).to_contain_text("Searching")
    press(page, "Stop")
    expect(status).to_contain_text("Stopped after")
    assert number(figure(page, "Cost").inner_text()) <= cost

    late = page.locator("#late-orders tbody button")
    expect(figure(page, "Late orders")).to_have_text(f"{late.count()} of 16")
    order = late.first.inner_text()
    late.first.press("Enter")
    expect(page.get_by_role("heading", name=f"What {order} waited for")).to_be_focused()
    expect(page.locator("#waits")).to_contain_text(
        re.compile("after it is due.*was busy with .*W1")
    )


def test_the_command_gives_the_plan_that_is_shown(page, tmp_path, monkeypatch):
    schedule(page, "workshop")
    cost = figure(page, "Cost").inner_text()
    card = step(page, "Download").get_by_role("region", name="schedule")
    book = download(page, card.get_by_text("Download the workbook"), tmp_path)
    saved = read_schedule(book, line := read_line("workshop"))
    assert check(line, saved) == []
    repeated = run_the_command(card, tmp_path, monkeypatch)
    assert f"{repeated['cost']:,}" == cost
    assert {(e["id"], e["start"]) for e in repeated["tasks"]} == {
        (e.id, e.start) for e in saved.tasks
    }


def test_5000_tasks_zoom_pan_and_show_details_and_a_closed_tab_ends_the_search(page, server):
    schedule(page, "plant-5000", "10 minutes")
    expect(figure(page, "Tasks")).to_have_text(f"{read_line('plant-5000').task_count:,}")
    chart, shown, tip = (
        page.locator(f"#schedule {selector}") for selector in ("canvas", ".range", ".tip")
    )
    expect(shown).to_contain_text(" to ")
    page.get_by_role("combobox", name="Rows by").select_option("order")
    ranges = [shown.inner_text()]
    chart.hover()
    for move in (lambda: page.mouse.wheel(0, -1500), lambda: chart.press("Shift+ArrowRight")):
        move()
        expect(shown).not_to_contain_text(ranges[-1].split(" to ")[0])
        ranges.append(shown.inner_text())
    page.mouse.down()
    page.mouse.move(900, 400, steps=3)
    page.mouse.up()
    expect(shown).not_to_have_text(ranges[-1])
    chart.press("0")
    expect(shown).to_contain_text(ranges[0].split(" to ")[0])
    chart.press("ArrowRight")
    expect(tip).to_contain_text("Order ")

    wait_for_searches(server, 1)
    page.close()
    wait_for_searches(server, 0)


def test_a_dragged_task_is_pinned_and_an_impossible_drop_says_why(page):
    drop(page, {"saws.json": json.dumps(TWO_SAWS)})
    panel = schedule(page)
    expect(panel.locator(".range")).to_contain_text("0 to 10")
    chart, pins = panel.locator("canvas"), page.locator("#pins")

    def drag(start, end):
        """Each is a share of the chart's width, and a row."""
        box = chart.bounding_box()
        for (share, row), act in ((start, page.mouse.down), (end, page.mouse.up)):
            page.mouse.move(box["x"] + share * box["width"], box["y"] + 47 + 46 * row, steps=3)
            act()

    drag((0.2, 0), (0.2, 2))
    expect(panel.get_by_role("alert")).to_contain_text(
        "'cut' cannot go to 'bench', which cannot do"
    )
    drag((0.7, 2), (0.5, 2))
    expect(panel.get_by_role("alert")).to_contain_text(
        "must wait for its predecessor 'cut' until 40"
    )
    shows_plan(page, 1)
    drag((0.2, 0), (0.2, 1))
    expect(figure(page, "Makespan")).to_have_text("110")
    expect(pins.locator("tbody tr")).to_have_text(["cutrightRelease"])

    for key in ("ArrowRight", "ArrowDown", "m"):
        chart.press(key)
    page.get_by_role("dialog", name="Move fit").get_by_label("Start").fill("70")
    page.keyboard.press("Enter")
    expect(figure(page, "Makespan")).to_have_text("130")
    expect(search(page, "Schedule").locator(".status")).to_contain_text("this one stays")
    for task, left in (("cut", 1), ("fit", 0)):
        press(page, f"Release {task}")
        expect(pins.locator("tbody tr")).to_have_count(left)
    search(page, "Schedule")
    expect(figure(page, "Makespan")).to_have_text("100")


def test_a_factory_shows_its_operators_its_loads_and_its_purchases(page, tmp_path):
    drop(page, {"gearboxes.json": (SAMPLES / "line-3.json").read_text()})
    panel = schedule(page)
    expect(page.locator("#purchases")).to_contain_text("casting")
    chart, tip = panel.locator("canvas"), panel.locator(".tip")
    for rows, text in (("operator", "By "), ("load", "Load 1: ")):
        panel.get_by_role("combobox", name="Rows by").select_option(rows)
        page.evaluate("new Promise(requestAnimationFrame)")
        chart.press("ArrowRight")
        expect(tip).to_contain_text(text)
    page.locator("#late-orders tbody button").first.press("Enter")
    expect(page.locator("#waits")).to_contain_text("casting")
    card = step(page, "Download").get_by_role("region", name="schedule")
    book = download(page, card.get_by_text("Download the workbook"), tmp_path)
    saved = read_schedule(book, line := sample())
    assert check(line, saved) == []
    assert saved.tasks[0].crew == {"cnc": ["ann"]}


def test_names_stay_text_and_missed_deadlines_can_be_allowed(page, tmp_path):
    line = {
        "name": MARKUP,
        "stations": [{"id": MARKUP}],
        "products": [{"id": MARKUP, "tasks": [{"id": "t", "name": MARKUP, "duration": 5}]}],
        "orders": [{"id": MARKUP, "product": MARKUP, "due": 1, "deadline": 3}],
    }
    drop(page, {"<b>'it'.json": json.dumps(line)})
    press(page, "Schedule it")
    expect(page.get_by_role("alert")).to_contain_text("No plan exists")
    page.get_by_label("Allow missed deadlines").check()
    search(page, "Schedule")
    expect(page.locator("#late-orders")).to_contain_text("1 missed deadline")
    expect(page.locator("#schedule .range")).to_contain_text("0 to 5")
    page.locator("#schedule canvas").hover(position={"x": 500, "y": 44})
    expect(page.locator("#schedule .tip")).to_contain_text(f"{MARKUP}/1/t: {MARKUP}")
    press(page, MARKUP)
    expect(page.locator("#waits")).to_contain_text(f"What {MARKUP} waited for")
    expect(step(page, "Orders").locator("#order-table")).to_contain_text(MARKUP)
    printed = step(page, "Lists").frame_locator("iframe")
    expect(printed.locator("h2")).to_have_text(MARKUP)
    step(page, "History").get_by_label("Name of plan 1").fill(MARKUP + "'); DROP TABLE plans; --")
    page.keyboard.press("Enter")

    card = step(page, "Download").get_by_role("region", name="schedule")
    expect(card).to_contain_text(f"Plan 1 “{MARKUP}'); DROP TABLE plans; --”")
    assert shlex.split(card.locator("code").inner_text())[2] == "<b>'it'.json"
    book = openpyxl.load_workbook(download(page, card.get_by_text("the workbook"), tmp_path))
    cells = [cell for row in book["schedule"] for cell in row if cell.value == MARKUP]
    assert cells and all(cell.data_type == "s" for cell in cells)
    report = download(page, card.get_by_text("the report"), tmp_path).read_text()
    assert "&lt;img" in report and "<img" not in report
    assert page.locator("img, b").count() == printed.locator("img, b").count() == 0


def test_the_steps_are_reached_by_keys_and_fit_a_laptop(page):
    for _ in range(5):
        page.keyboard.press("Tab")
    expect(page.get_by_role("button", name="Download workshop as a template")).to_be_focused()
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("Enter")
    schedule(page)
    page.get_by_role("tab", name="Data").focus()
    for tab in page.get_by_role("tab").all()[1:]:
        page.keyboard.press("ArrowRight")
        expect(tab).to_be_focused()
        expect(page.locator(".content:visible")).to_be_visible()
        size = page.evaluate("[document.body.scrollWidth, document.body.scrollHeight]")
        assert size == [1366, 680]
