"""Nothing is lost to a reload, a second planner or a killed server, in Chromium."""

import re
import shutil

import httpx
from playwright.sync_api import expect

from albp_rllib.serving.process import running_server
from tests.factories import SAMPLES
from tests.page.planner import download, figure, number, press, schedule, search, shows_plan, step


def test_versions_are_named_compared_published_and_gone_back_to(page):
    schedule(page, "workshop")
    cost = figure(page, "Cost").inner_text()
    step(page, "Replan").get_by_label("It is now").fill("2027-03-02T06:00")
    search(page, "Replan")
    panel = step(page, "History")
    panel.get_by_label("Name of plan 1").fill("Monday")
    page.keyboard.press("Enter")
    press(page, "Publish plan 1")
    press(page, "Compare plan 1")
    expect(panel).to_contain_text("Plan 1 “Monday” beside the current Plan 2")
    expect(panel).to_contain_text("0 of those to another station")
    expect(step(page, "Lists").get_by_label("From")).to_contain_text("“Monday” (published)")

    page.reload()
    expect(page.get_by_role("tab", selected=True)).to_have_text("Lists")
    page.go_back()
    expect(page.get_by_role("tab", selected=True)).to_have_text("History")
    press(page, "Go back to plan 1")
    step(page, "Schedule")
    shows_plan(page, 1)
    expect(figure(page, "Cost")).to_have_text(cost)
    page.get_by_role("combobox", name="Plant").select_option(label="New plant…")
    expect(page.get_by_text("Or try an example")).to_be_visible()
    page.go_back()
    expect(figure(page, "Cost")).to_have_text(cost)


def test_two_planners_are_told_of_each_others_changes(page, visit):
    schedule(page, "ebike")
    other = visit(page.url)
    shows_plan(other, 1)
    step(page, "History").get_by_label("Name of plan 1").fill("mine")
    page.keyboard.press("Enter")
    expect(other.locator("#news")).to_contain_text("named plan 1 'mine'")
    expect(other.locator("#version")).to_contain_text("“mine”")

    other.route("**/page/news", lambda route: route.abort())
    page.get_by_label("Name of plan 1").fill("not this one")
    page.keyboard.press("Enter")
    expect(step(page, "Schedule").locator("#version")).to_contain_text("not this one")
    press(other, "Publish")
    expect(other.get_by_role("alert")).to_contain_text("Someone else has just changed this plant")
    other.unroute("**/page/news")
    expect(other.locator("#version")).to_contain_text("not this one")
    press(other, "Publish")
    expect(page.locator("#news")).to_contain_text("published plan 1")

    other.on("dialog", lambda dialog: dialog.accept())
    step(other, "Data")
    press(other, "Delete this plant")
    expect(page.locator("#news")).to_contain_text("no such plant")


def test_a_killed_server_loses_no_plan_and_a_backup_holds_all(visit, tmp_path):
    with running_server("--data", str(tmp_path / "first"), verb="app") as server:
        page = visit(server.url)
        schedule(page, "workshop", "10 minutes")
        expect(page.get_by_role("status")).to_contain_text(re.compile(r"% better"))
        server.process.kill()
        expect(page.get_by_role("alert")).to_contain_text("The server does not answer")
        cost, address = number(figure(page, "Cost").inner_text()), page.url.partition("#")[2]
    for folder in ("first", "restored"):
        with running_server("--data", str(tmp_path / folder), verb="app") as server:
            page = visit(f"{server.url}/#{address}")
            assert 0 < number(figure(page, "Cost").inner_text()) <= cost
            button = step(page, "Data").get_by_role("button", name="Download a backup")
            download(page, button, tmp_path / "restored" if folder == "first" else tmp_path)


def test_the_first_version_of_the_file_opens_whole(tmp_path):
    shutil.copy(SAMPLES / "page-1.sqlite", tmp_path / "albp-page.sqlite")
    with running_server("--data", str(tmp_path), verb="app") as server:

        def ask(route, **body):
            reply = httpx.post(f"{server.url}/page/{route}", json=body, trust_env=False, timeout=90)
            return reply.raise_for_status()

        plant = ask("plant", plant=1).json()["plant"]
        assert [plan["name"] for plan in plant["plans"]] == ["Monday", ""]
        assert (plant["published"], plant["plan"]) == (1, 2)
        assert ask("plan", plan=2).json()["view"]["cost"] == plant["plans"][1]["figures"]["cost"]
        assert "North" in ask("lists", plan=2, suffix="html").text
        assert ["Orders", 3] in ask("reading", plant=1).json()["facts"]
        assert ask("open-balance", plant=2).json()["balance"]["size"] == "4 stations"
