"""The five steps, as a planner takes them in Chromium."""

import json
import re
import shlex
import time
from pathlib import Path

import httpx
import openpyxl
import pytest
from playwright.sync_api import expect
from typer.testing import CliRunner

from albp_rllib import check, read_line
from albp_rllib.cli.main import build_app
from albp_rllib.formats.documents import read_schedule
from albp_rllib.serving.process import running_server
from tests.factories import SAMPLES, sample
from tests.formats.exports import VALVES

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
NAME = "=<img src=x onerror=\"alert('x')\">"
DROP = """files => {
  const dataTransfer = new DataTransfer();
  for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


@pytest.fixture(scope="module")
def server():
    with running_server(verb="app") as running:
        yield running


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def step(page, name):
    page.get_by_role("tab", name=name).click()
    return page.get_by_role("tabpanel")


def figure(page, name):
    return page.get_by_role("tabpanel").locator(f"dt:text-is('{name}') + dd")


def download(page, button, folder):
    with page.expect_download() as started:
        button.click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def schedule(page, example=None, length="a moment"):
    if example:
        press(page, example)
    press(page, "Schedule it")
    page.get_by_role("combobox", name="Search for").select_option(label=length)
    press(page, "Schedule")
    if length == "a moment":
        expect(page.get_by_role("status")).to_contain_text("Finished")


def run_the_command(card, folder, monkeypatch):
    """It prints its result, and does not write the files."""
    monkeypatch.chdir(folder)
    words = shlex.split(card.locator("code").inner_text().split(" --out ")[0])
    result = CliRunner().invoke(build_app(), [*words[1:], "--json"], catch_exceptions=False)
    assert (words[0], result.exit_code) == ("albp", 0), result.output
    return json.loads(result.stdout)


def wait_for_searches(server, count):
    for _ in range(1200):
        if httpx.get(f"{server.url}/page/about", trust_env=False).json()["searches"] == count:
            return
        time.sleep(0.1)
    pytest.fail(f"the server never had {count} searches")


def test_a_template_is_edited_and_its_fault_shows_with_its_row(page, tmp_path):
    button = page.get_by_role("button", name="Download workshop as a template")
    book = openpyxl.load_workbook(path := download(page, button, tmp_path))
    page.locator("#files").set_input_files(path)
    expect(figure(page, "Orders")).to_have_text("16")
    expect(page.get_by_label("Read after as")).to_contain_text("✓ Predecessors")

    page.locator("#files").set_input_files(path.rename(path := tmp_path / "Schedule.xlsx"))
    expect(page.get_by_role("status")).to_contain_text("Schedule.xlsx was read")
    step(page, "Schedule")
    expect(step(page, "Download").locator("code")).to_contain_text("--out schedule-result.xlsx")

    column = [cell.value for cell in book["orders"][1]].index("quantity")
    book["orders"][4][column].value = "a dozen"
    book.save(path)
    page.locator("#files").set_input_files(path)
    fault = page.locator(".fault li")
    expect(fault).to_contain_text("sheet 'orders', row 4, column 'quantity'")
    expect(fault.locator("tbody")).to_contain_text("W103")
    expect(fault.locator("mark")).to_contain_text("a dozen")
    expect(step(page, "Schedule")).to_contain_text("Read a file")


def test_a_sheet_and_columns_in_doubt_are_chosen_from_lists(page):
    rows = "Xa,Xb,Xc\ncut,4,\nsew,6,cut\niron,3,sew\npack,2,iron\n"
    page.evaluate(DROP, {"north.csv": rows, "south.csv": "Ya,Yb\nbox,5\n"})
    expect(page.get_by_role("status")).to_contain_text("could not be read")
    page.get_by_label("The tasks are in").select_option("north.csv")
    page.get_by_label("Read Xa as").select_option(label="Task id")
    page.get_by_label("Read Xb as").select_option(label="Duration")
    expect(page.locator(".fault")).to_contain_text("column 'Xc'")
    press(page, "Read it that way")
    expect(figure(page, "Precedences")).to_have_text("3")
    expect(page.get_by_label("Read Xc as")).to_have_value("after")

    page.get_by_label("number of stations").fill("2")
    page.keyboard.press("Enter")
    schedule(page)
    expect(figure(page, "Makespan")).to_have_text("15")
    step(page, "What if").get_by_text("+ Rush order").click()
    press(page, "Replan")
    expect(page.locator("#order-changes")).to_contain_text("RUSH-1")
    expect(step(page, "Download").locator("code").first).to_contain_text(
        "albp solve tables --sheet north.csv --column id=Xa --column duration=Xb --column after=Xc "
        "--stations 2"
    )


def test_a_plan_improves_until_it_is_stopped_and_a_late_order_is_explained(page, server):
    schedule(page, "workshop", "10 minutes")
    expect(page.get_by_role("status")).to_contain_text(re.compile(r"Searching… .*% better"))
    press(page, "Stop")
    expect(page.get_by_role("status")).to_contain_text("Stopped after")
    wait_for_searches(server, 0)
    expect(page.locator("#loads tbody tr")).to_have_count(12)

    late = page.locator("#late-orders tbody button")
    expect(figure(page, "Late orders")).to_have_text(f"{late.count()} of 16")
    order = late.first.inner_text()
    late.first.press("Enter")
    expect(page.get_by_role("heading", name=f"What {order} waited for")).to_be_focused()
    expect(page.locator("#waits")).to_contain_text(
        re.compile("after it is due.*was busy with .*W1")
    )


def test_5000_tasks_zoom_pan_and_show_details_and_a_closed_tab_ends_the_search(page, server):
    schedule(page, "plant-5000", "10 minutes")
    expect(figure(page, "Tasks")).to_have_text(f"{read_line('plant-5000').task_count:,}")
    chart, shown, tip = (page.locator(f"#schedule {own}") for own in ("canvas", ".range", ".tip"))
    expect(shown).to_contain_text(" to ")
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
    page.get_by_role("combobox", name="Rows by").select_option("order")
    chart.press("0")
    expect(shown).to_contain_text(ranges[0].split(" to ")[0])
    chart.press("ArrowRight")
    expect(tip).to_contain_text(f"Order {read_line('plant-5000').orders[0].id}:")

    wait_for_searches(server, 1)
    page.close()
    wait_for_searches(server, 0)


def test_changes_are_compared_and_the_commands_give_the_same_results(page, tmp_path, monkeypatch):
    schedule(page, "workshop")
    cost, late = figure(page, "Cost").inner_text(), figure(page, "Late orders").inner_text()
    panel = step(page, "What if")
    panel.get_by_label("Replan from").fill("2027-03-02T09:00")
    for change in ("+ Breakdown", "+ Rush order", "+ Shift"):
        press(page, change)
    panel.get_by_role("combobox", name="Station").select_option("powder")
    panel.get_by_label("Until").fill("2027-03-02T08:00")
    panel.get_by_label("Search for").select_option(label="a moment")
    press(page, "Replan")
    expect(panel.get_by_role("alert")).to_contain_text("not after the replan")
    panel.get_by_label("Until").fill("2027-03-03T12:00")
    press(page, "Replan")
    expect(panel.get_by_role("status")).to_contain_text("Finished")
    before, shifted, after = (
        [float(re.match(r"[\d,.]*", cell)[0].replace(",", "") or 0) for cell in cells]
        for row in page.locator("#comparison tbody tr").all()
        if (cells := row.locator("td").all_inner_texts())
    )
    assert before[0] < after[0] < shifted[0]
    assert before[1] == int(late.split()[0]) < shifted[1]
    assert after[3] > after[4] >= shifted[4] == 0
    expect(page.locator("#order-changes")).to_contain_text("RUSH-1")

    plan, replan = (step(page, "Download").get_by_label(name) for name in ("schedule", "replan"))
    book = download(page, plan.get_by_text("Download the workbook"), tmp_path)
    saved = read_schedule(book, line := read_line("workshop"))
    assert check(line, saved) == []
    repeated = run_the_command(plan, tmp_path, monkeypatch)
    assert f"{repeated['cost']:,}" == cost
    assert {(e["id"], e["start"]) for e in repeated["tasks"]} == {
        (e.id, e.start) for e in saved.tasks
    }
    for button in replan.get_by_role("button", name=".json").all():
        download(page, button, tmp_path)
    again = run_the_command(replan, tmp_path, monkeypatch)
    assert again["cost"] == after[0] + again["change_cost"] * len(again["changes"]) > after[0]
    changed = read_line(tmp_path / "changed-line.json")
    assert all("06:00-22:00" in calendar.week["sat"] for calendar in changed.calendars)

    step(page, "What if")
    press(page, "Keep this plan")
    expect(figure(page, "Late orders")).to_have_text(f"{after[1]:g} of 17")


def test_a_dragged_task_shows_what_it_breaks(page, tmp_path, monkeypatch):
    page.locator("#files").set_input_files(EXAMPLES / "fan.csv")
    press(page, "Balance it")
    page.get_by_label("Takt (cycle time)").fill("100")
    press(page, "Balance")
    expect(figure(page, "Line")).to_have_text("4 stations")
    verdict, pack = page.locator("#verdict"), page.get_by_role("button", name="140 Pack")
    pack.hover()
    page.mouse.down()
    page.locator(".station").first.hover(force=True)
    expect(verdict).to_contain_text("With 140 at s1")
    page.mouse.up()
    expect(page.locator("[data-station=s1].blamed [data-key='140'].blamed")).to_be_visible()
    expect(verdict).to_contain_text("task '140' comes before its predecessor '120'")
    expect(verdict).to_contain_text("over the cycle of 100")
    step(page, "Download").get_by_text("Download the workbook").click()
    expect(page.get_by_role("alert")).to_contain_text("mend the balance")

    step(page, "Balance")
    for _ in range(3):
        pack.press("Shift+ArrowRight")
    expect(verdict).to_contain_text("Every rule holds")
    expect(page.locator("[data-station=s4] [data-key='140']")).to_be_focused()
    page.get_by_role("combobox", name="Move").select_option("010")
    page.get_by_role("combobox", name="to", exact=True).select_option("s2")
    press(page, "Move")
    expect(verdict).to_contain_text("predecessor '010'")
    press(page, "Undo")

    card = step(page, "Download").get_by_label("balance")
    download(page, card.get_by_text("Download the workbook"), tmp_path)
    (tmp_path / "fan.csv").write_bytes((EXAMPLES / "fan.csv").read_bytes())
    assert run_the_command(card, tmp_path, monkeypatch)["operators"] == 4


def test_models_on_two_sides_balance_as_the_command_does(page, monkeypatch):
    page.locator("#files").set_input_files(EXAMPLES / "scooter.csv")
    for model in ("City", "Cargo"):
        page.get_by_label(f"Read {model} as").select_option("model")
    expect(page.get_by_label("Read Cargo as")).to_have_value("model")
    expect(page.get_by_label("Read side as")).to_contain_text("✓ Side")
    press(page, "Balance it")
    page.get_by_label("I know").select_option("demand")
    fields = {"Units to make": "300", "Time available": "27000", "one model": "1.25"}
    for label, value in (fields | {"Models": "City=70,Cargo=30"}).items():
        page.get_by_label(label).fill(value)
    press(page, "Balance")
    expect(figure(page, "Line")).to_contain_text("6 operators at")
    shown = [own.locator(".task").count() for own in page.locator(".station").all()]
    card = step(page, "Download").get_by_label("balance")
    stations = run_the_command(card, EXAMPLES, monkeypatch)["stations"]
    assert [len(station["tasks"]) for station in stations] == shown


def test_a_factory_is_planned_explained_and_replanned_with_its_crews(page, tmp_path):
    page.evaluate(DROP, {"gearboxes.json": (SAMPLES / "line-3.json").read_text()})
    expect(page.get_by_role("tabpanel")).to_contain_text("early: 3, late: 1")
    schedule(page)
    page.locator("#late-orders tbody button").first.press("Enter")
    expect(page.locator("#waits")).to_contain_text("casting")
    panel = step(page, "What if")
    panel.get_by_label("Replan from").fill("2027-03-01T06:30")
    press(page, "+ Rush order")
    panel.get_by_label("Search for").select_option(label="a moment")
    press(page, "Replan")
    expect(panel.get_by_role("status")).to_contain_text("Finished")
    card = step(page, "Download").get_by_label("schedule")
    book = download(page, card.get_by_text("Download the workbook"), tmp_path)
    saved = read_schedule(book, line := sample())
    assert check(line, saved) == []
    assert saved.tasks[0].crew == {"cnc": ["ann"]}


def test_names_stay_text_and_missed_deadlines_can_be_allowed(page, tmp_path):
    line = {
        "name": NAME,
        "stations": [{"id": NAME}],
        "products": [{"id": NAME, "tasks": [{"id": "t", "name": NAME, "duration": 5}]}],
        "orders": [{"id": NAME, "product": NAME, "due": 1, "deadline": 3}],
    }
    page.evaluate(DROP, {"<b>'it'.json": json.dumps(line)})
    schedule(page)
    expect(page.get_by_role("alert")).to_contain_text("No schedule exists")
    page.get_by_label("Allow missed deadlines").check()
    press(page, "Schedule")
    expect(page.locator("#late-orders")).to_contain_text("1 missed deadline")
    expect(page.locator("#schedule .range")).to_contain_text("0 to 5")
    page.locator("#schedule canvas").hover(position={"x": 500, "y": 44})
    expect(page.locator("#schedule .tip")).to_contain_text(f"{NAME}/1/t: {NAME}")
    press(page, NAME)
    expect(page.locator("#waits")).to_contain_text(f"What {NAME} waited for")

    card = step(page, "Download").get_by_label("schedule")
    assert shlex.split(card.locator("code").inner_text())[2] == "<b>'it'.json"
    book = openpyxl.load_workbook(download(page, card.get_by_text("the workbook"), tmp_path))
    cells = [cell for row in book["schedule"] for cell in row if cell.value == NAME]
    assert cells and all(cell.data_type == "s" for cell in cells)
    report = download(page, card.get_by_text("the report"), tmp_path).read_text()
    assert "&lt;img" in report and "<img" not in report
    assert page.locator("img, b").count() == 0


def test_the_steps_are_reached_by_keys_and_fit_a_laptop(page):
    for _ in range(4):
        page.keyboard.press("Tab")
    expect(page.get_by_role("button", name="Download workshop as a template")).to_be_focused()
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_contain_text("workshop was read")
    page.get_by_role("tab", name="Read").focus()
    for name in ("Schedule", "What if", "Balance", "Download"):
        page.keyboard.press("ArrowRight")
        expect(page.get_by_role("tab", name=name, selected=True)).to_be_focused()
        expect(page.locator(".content:visible")).to_be_visible()
        assert page.evaluate("[document.body.scrollWidth, document.body.scrollHeight]") == [
            1366,
            680,
        ]


def test_an_export_asks_for_its_start_and_its_priorities_and_gets_its_columns_back(page, tmp_path):
    page.evaluate(DROP, {file.name: file.read_text() for file in VALVES.iterdir()})
    page.get_by_label("The plan begins at").fill("2027-03-01T06:00")
    press(page, "Use this start")
    press(page, "The lowest is the most urgent")
    expect(page.get_by_role("tabpanel")).to_contain_text("read 3 orders, 3 products")
    expect(page.get_by_role("tabpanel")).to_contain_text("bom.csv: 5 rows, read as the bom")
    schedule(page)
    card = step(page, "Download").get_by_role("region", name="schedule")
    expect(card.locator("code")).to_contain_text("--column orders.rank=Priority")
    plan = download(page, card.get_by_role("button", name="Download the workbook"), tmp_path)
    header, *rows = openpyxl.load_workbook(plan)["orders"].values
    assert rows[0][header.index("Customer")] == "Waterworks"
