"""Balancing, in Chromium."""

from playwright.sync_api import expect

from tests.page.planner import EXAMPLES, download, figure, press, run_the_command, step


def balance(page, **fields):
    for label, value in fields.items():
        page.locator(f"#balance [name={label}]").fill(value)
    press(page, "Balance")


def balance_the_fan(page):
    page.locator("#files").set_input_files(EXAMPLES / "fan.csv")
    press(page, "Balance it")
    expect(page.locator("#balance .status")).to_contain_text("Times are in")
    balance(page, cycle_time="100")
    expect(figure(page, "Line")).to_have_text("4 stations")


def test_a_dragged_task_shows_what_it_breaks(page, tmp_path, monkeypatch):
    balance_the_fan(page)
    verdict, pack = page.locator("#verdict"), page.get_by_role("button", name="140 Pack")
    pack.hover()
    page.mouse.down()
    page.locator(".station").first.hover(force=True)
    expect(verdict).to_contain_text("With 140 at s1")
    page.mouse.up()
    expect(verdict).not_to_contain_text("With 140")
    expect(page.locator("[data-station=s1].blamed [data-key='140'].blamed")).to_be_visible()
    expect(verdict).to_contain_text("task '140' comes before its predecessor '120'")
    expect(verdict).to_contain_text("over the cycle of 100")
    expect(verdict).not_to_contain_text("Accept a takt")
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

    balance(page, cycle_time="40")
    expect(page.get_by_role("alert")).to_contain_text("“Most operators a station” set to 2")
    page.reload()
    expect(verdict).to_contain_text("predecessor '010'")
    press(page, "Undo")
    expect(verdict).to_contain_text("Every rule holds")
    card = step(page, "Download").get_by_role("region", name="balance")
    download(page, card.get_by_text("Download the workbook"), tmp_path)
    (tmp_path / "fan.csv").write_bytes((EXAMPLES / "fan.csv").read_bytes())
    assert run_the_command(card, tmp_path, monkeypatch)["operators"] == 4


def test_a_longer_takt_idle_operators_and_a_u_are_explained(page):
    balance_the_fan(page)
    page.get_by_role("combobox", name="Move").select_option(
        page.locator("[data-station=s4] .task").first.get_attribute("data-key")
    )
    page.get_by_role("combobox", name="to", exact=True).select_option("s3")
    press(page, "Move")
    page.get_by_role("button", name="Accept a takt").click()
    expect(page.locator("#verdict")).to_contain_text("Every rule holds")
    expect(page.locator("#way-back")).to_be_hidden()
    page.get_by_label("Layout").select_option("u")
    balance(page)
    expect(page.locator("#way-back")).to_be_visible()
    page.get_by_label("Layout").select_option("straight")
    page.get_by_label("I know").select_option("stations")
    balance(page, stations="20")
    expect(page.locator("#balance .notes")).to_contain_text("10 operators suffice")


def test_columns_of_times_are_offered_as_models_and_balance_as_the_command_does(page, monkeypatch):
    page.locator("#files").set_input_files(EXAMPLES / "scooter.csv")
    press(page, "They are the times of models")
    expect(page.get_by_label("Read Cargo as")).to_have_value("model")
    expect(page.get_by_label("Read side as")).to_contain_text("✓ Side")
    press(page, "Balance it")
    expect(page.get_by_label("Models")).to_have_value("City,Cargo")
    page.get_by_label("I know").select_option("demand")
    balance(page, demand="300", available="27000", peak="1.25", models="City=70,Cargo=30")
    expect(figure(page, "Line")).to_contain_text("6 operators at")
    shown = [station.locator(".task").count() for station in page.locator(".station").all()]
    card = step(page, "Download").get_by_role("region", name="balance")
    stations = run_the_command(card, EXAMPLES, monkeypatch)["stations"]
    assert [len(station["tasks"]) for station in stations] == shown
