"""Files, exports and edits in place, as a planner gives them in Chromium."""

import json

import openpyxl
from playwright.sync_api import expect

from albp_rllib import read_line, read_schedule, write_line, write_schedule
from tests.formats.exports import VALVES
from tests.page.planner import (
    EXAMPLES,
    ORDERS,
    ROUTING,
    download,
    drop,
    figure,
    press,
    run_the_command,
    schedule,
    search,
    shows_plan,
    step,
    was_read,
)


def workshop_with(path, column, value):
    write_line(read_line("workshop"), path)
    book = openpyxl.load_workbook(path)
    book["orders"][4][[cell.value for cell in book["orders"][1]].index(column)].value = value
    book.save(path)
    return path


def begin_at(page, start):
    page.get_by_label("The plan begins at").fill(start)
    press(page, "Use these")


def test_a_refused_file_shows_its_row_and_changes_nothing(page, tmp_path):
    button = page.get_by_role("button", name="Download workshop as a template")
    path = download(page, button, tmp_path).rename(tmp_path / "Schedule.xlsx")
    page.locator("#files").set_input_files(path)
    expect(figure(page, "Orders")).to_have_text("16")
    expect(page.get_by_label("Read after as")).to_contain_text("✓ Predecessors")
    schedule(page)
    cost = figure(page, "Cost").inner_text()

    page.locator("#files").set_input_files(workshop_with(tmp_path / "b.xlsx", "due", "next week"))
    fault = page.locator("#read-result .fault li")
    expect(fault).to_contain_text("sheet 'orders', row 4, column 'due': 'next week' is not a date")
    expect(fault.locator("tbody")).to_contain_text("W103")
    expect(fault.locator("mark")).to_contain_text("next week")
    page.locator("#files").set_input_files(EXAMPLES.parent / "images" / "page.png")
    expect(page.locator("#data-faults")).to_contain_text("page.png: this is a picture")
    step(page, "Schedule")
    expect(figure(page, "Cost")).to_have_text(cost)
    expect(page.locator("#outdated")).to_be_empty()
    step(page, "Data")
    press(page, "Go back to the earlier files")
    was_read(page)
    expect(step(page, "Download").locator("code")).to_contain_text("--out schedule-result.xlsx")


def test_a_list_of_contacts_gets_no_guess_and_no_option_of_a_command(page):
    drop(page, {"contacts.csv": "Name,Phone\nAnn,5550123\nBo,5550177\nCy,5550199\n"})
    fault = page.locator("#read-result")
    expect(fault).to_contain_text("it is no list of tasks with their times")
    expect(fault).to_contain_text("“Duration” in the list over its column")
    expect(fault).not_to_contain_text("--column")
    expect(page.get_by_role("button", name="Read it that way")).to_have_count(0)


def test_a_sheet_and_columns_in_doubt_are_chosen_from_lists(page):
    rows = "Xa,Xb,Xc\ncut,4,\nsew,6,cut\niron,3,sew\npack,2,iron\n"
    drop(page, {"north.csv": rows, "south.csv": "Ya,Yb\nbox,5\n"})
    expect(page.get_by_role("status")).to_contain_text("could not be read")
    page.get_by_label("Read north.csv as").select_option(label="Routings or tasks")
    page.get_by_label("Read Xa as").select_option(label="Task id")
    page.get_by_label("Read Xb as").select_option(label="Duration")
    expect(page.locator(".fault")).to_contain_text("column 'Xc'")
    press(page, "Read it that way")
    expect(figure(page, "Precedences")).to_have_text("3")
    expect(page.get_by_label("Read Xc as")).to_have_value("after")

    page.get_by_label("number of stations").fill("2")
    page.keyboard.press("Enter")
    expect(figure(page, "Stations")).to_have_text("2")
    schedule(page)
    expect(figure(page, "Makespan")).to_have_text("15")
    expect(step(page, "Download").locator("code")).to_contain_text(
        "albp solve tables --sheet north.csv --column id=Xa --column duration=Xb --column after=Xc "
        "--stations 2"
    )


def test_files_come_one_after_another_and_next_weeks_export_keeps_the_mapping(page, tmp_path):
    odd = ORDERS.replace("Due date", "Xy")
    drop(page, {"orders-2027-02-01.csv": odd})
    drop(page, {"routing.csv": ROUTING})
    expect(page.get_by_label("Read routing.csv as")).to_contain_text("✓ Routings")
    page.get_by_label("Read Xy of orders-2027-02-01.csv as").select_option(label="Soft due date")
    expect(page.locator(".fault")).to_contain_text("the field “The plan begins at”")
    begin_at(page, "2027-02-01T06:00")
    expect(figure(page, "Orders")).to_have_text("3")
    expect(page.get_by_label("Read Set-up minutes as")).to_contain_text("✓ Set-up time")
    schedule(page)
    expect(page.locator("#left-out")).to_contain_text("not planned with: 'Customer'")
    expect(step(page, "Orders").locator("tbody tr").first).to_contain_text("Tue 2 Feb")

    drop(page, {"orders-2027-02-08.csv": odd.replace("02-0", "02-1") + "\nD,Hub,4,2027-02-15,West"})
    expect(figure(page, "Orders")).to_have_text("4")
    expect(page.locator("#file-list li")).to_have_count(2)
    begin_at(page, "2027-02-08T06:00")
    expect(figure(page, "Start")).to_contain_text("2027-02-08")
    expect(step(page, "Schedule")).to_contain_text("This plan is out of date")
    press(page, "Replan with few changes")
    shows_plan(page, 2)
    expect(figure(page, "Late orders")).to_have_text("0 of 4")
    card = step(page, "Download").get_by_role("region", name="schedule")
    plan = download(page, card.get_by_role("button", name="Download the workbook"), tmp_path)
    header, *rows = openpyxl.load_workbook(plan)["orders"].values
    assert [row[header.index("Customer")] for row in rows] == ["North", "South", "East", "West"]


def test_removing_a_refused_file_keeps_what_was_done_since(page):
    drop(page, {"routing.csv": ROUTING})
    schedule(page)
    step(page, "Replan").get_by_label("It is now").fill("10")
    search(page, "Replan")
    panel = step(page, "Data")
    drop(page, {"orders.csv": ORDERS})
    expect(panel).to_contain_text("could not be read")
    press(page, "Remove orders.csv")
    was_read(page)
    step(page, "Schedule")
    shows_plan(page, 2)
    expect(page.locator("#outdated")).to_be_empty()


def test_workbooks_of_one_table_add_up(page, tmp_path):
    for name, text in (("routing", ROUTING), ("orders", ORDERS)):
        book = openpyxl.Workbook()
        for row in text.splitlines():
            book.active.append(row.split(","))
        book.save(path := tmp_path / f"{name}.xlsx")
        page.locator("#files").set_input_files(path)
        expect(page.locator("#file-list")).to_contain_text(path.name)
    begin_at(page, "2027-02-01T06:00")
    expect(figure(page, "Orders")).to_have_text("3")


def test_an_export_asks_for_its_start_and_its_priorities(page):
    drop(page, {file.name: file.read_text() for file in VALVES.iterdir()})
    begin_at(page, "2027-03-01T06:00")
    press(page, "The lowest is the most urgent")
    expect(page.get_by_role("tabpanel")).to_contain_text("read 3 orders, 3 products")
    expect(page.get_by_role("tabpanel")).to_contain_text("bom.csv: 5 rows, read as Bill of")
    expect(schedule(page).locator("#left-out")).to_contain_text("assumed: an order's weight")
    expect(step(page, "Download").locator("code")).to_contain_text("--column orders.rank=Priority")


def test_a_file_that_is_short_of_parts_names_the_orders_and_takes_a_delivery(page, tmp_path):
    page.locator("#files").set_input_files(workshop_with(tmp_path / "w.xlsx", "quantity", 16))
    expect(page.locator(".fault")).to_contain_text("which leaves 'W113' short")
    expect(page.get_by_label("Further worktops")).to_have_value("4")
    page.get_by_label("arriving at").fill("2027-03-04T08:00")
    press(page, "Add this delivery")
    schedule(page)
    card = step(page, "Download").get_by_role("region", name="schedule")
    line = download(page, card.get_by_role("button", name="changed-line.json"), tmp_path)
    assert json.loads(line.read_text())["resources"][-1]["deliveries"][-1] == [
        "2027-03-04T08:00",
        4,
    ]


def test_orders_stock_and_shifts_are_edited_in_place(page, tmp_path, monkeypatch):
    schedule(page, "workshop")
    editor = step(page, "Data").locator("#editor")
    for part in ("Orders", "Shifts"):
        editor.locator("summary", has_text=part).click()
    editor.get_by_label("Quantity of W103").fill("16")
    editor.get_by_label("Cancel W116").check()
    editor.get_by_label("Hours 2 of two-shifts").fill("06:00-14:00")
    press(page, "Save the changes")
    expect(editor.get_by_role("alert")).to_contain_text("'W113' short")
    press(page, "Add a delivery of 4 worktops")
    editor.get_by_label("Arriving at").fill("2027-03-04T08:00")
    editor.get_by_label("Stock of castors").fill("120")
    press(page, "Save the changes")
    shows_plan(page, 2)
    expect(page.locator("#schedule .status")).to_contain_text("Finished")
    expect(figure(page, "Late orders")).to_contain_text("of 15")
    expect(step(page, "History")).to_contain_text("W103: quantity 8 → 16; W116 is cancelled")

    card = step(page, "Download").get_by_role("region", name="schedule")
    assert len(run_the_command(card, tmp_path, monkeypatch)["orders"]) == 15
    line = read_line(tmp_path / "changed-line.json")
    assert (line.resources[3].stock, line.calendars[0].week["sat"]) == (120, ["06:00-14:00"])
    step(page, "Schedule")
    search(page, "Schedule")
    expect(figure(page, "Late orders")).to_contain_text("of 15")


def test_a_downloaded_schedule_is_opened_as_a_plan_and_a_faulty_one_is_refused(page, tmp_path):
    schedule(page, "workshop")
    cost = figure(page, "Cost").inner_text()
    button = step(page, "Download").get_by_role("button", name="Download the workbook")
    page.locator("#files").set_input_files(path := download(page, button, tmp_path))
    shows_plan(page, 2)
    expect(figure(page, "Cost")).to_have_text(cost)
    write_schedule(read_schedule(path, read_line("workshop")), table := tmp_path / "plan.csv")
    page.locator("#files").set_input_files(table)
    shows_plan(page, 3)
    (book := openpyxl.load_workbook(path))["schedule"].delete_rows(2)
    book.save(path)
    page.locator("#files").set_input_files(path)
    expect(page.locator("#data-faults")).to_contain_text("is missing from the schedule")
    page.get_by_role("combobox", name="Plant").select_option(label="New plant…")
    page.locator("#files").set_input_files(path)
    expect(page.locator("#data-faults")).to_contain_text("this is a plan, which holds no plant")
