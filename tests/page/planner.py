"""What a planner does on the page, for its tests."""

import json
import re
import shlex
import time
from pathlib import Path

import httpx
import pytest
from playwright.sync_api import expect
from typer.testing import CliRunner

from albp_rllib.cli.main import build_app

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
MARKUP = "=<img src=x onerror=\"alert('x')\">"
ROUTING = "Item,Step,Work centre,Set-up minutes,Run minutes per piece\n" + "\n".join(
    ["Flange,10,Lathe,20,4", "Flange,20,Drill,10,2", "Hub,10,Lathe,25,6", "Hub,20,Press,5,1"]
)
ORDERS = "Order,Item,Quantity,Due date,Customer\n" + "\n".join(
    ["A,Flange,30,2027-02-02,North", "B,Hub,12,2027-02-03,South", "C,Flange,5,2027-02-04,East"]
)
_DROP = """files => {
  const dataTransfer = new DataTransfer();
  for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


def drop(page, files):
    page.evaluate(_DROP, files)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def step(page, name):
    page.get_by_role("tab", name=name).click()
    return page.get_by_role("tabpanel")


def figure(page, name):
    return page.get_by_role("tabpanel").locator(f"dt:text-is('{name}') + dd")


def number(text):
    return float(re.match(r"[\d,.]*", text)[0].replace(",", "") or 0)


def download(page, button, folder):
    with page.expect_download() as started:
        button.click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def was_read(page):
    expect(page.locator("#read-status")).to_contain_text("was read")


def search(page, button, length="a moment"):
    """It waits for the end of a short search."""
    panel = page.get_by_role("tabpanel")
    panel.get_by_role("combobox", name="Search for").select_option(label=length)
    panel.locator(".status").evaluate("status => status.replaceChildren()")
    press(page, button)
    if length == "a moment":
        expect(panel.locator(".status")).to_contain_text("Finished")
    return panel


def schedule(page, example=None, length="a moment"):
    if example:
        press(page, example)
    was_read(page)
    step(page, "Schedule")
    return search(page, "Schedule", length)


def shows_plan(page, place):
    expect(page.locator("#version strong")).to_have_text(re.compile(rf"Plan {place}\b"))


def run_the_command(card, folder, monkeypatch):
    """It gets the files that it reads and prints its result, and writes nothing."""
    monkeypatch.chdir(folder)
    words = shlex.split(card.locator("code").inner_text().split(" --out ")[0])
    for button in card.get_by_role("button", name=".json").all():
        download(card.page, button, folder)
    result = CliRunner().invoke(build_app(), [*words[1:], "--json"], catch_exceptions=False)
    assert (words[0], result.exit_code) == ("albp", 0), result.output
    return json.loads(result.stdout)


def wait_for_searches(server, count):
    for _ in range(1200):
        about = httpx.post(f"{server.url}/page/about", json={}, trust_env=False).json()
        if about["searches"] == count:
            return
        time.sleep(0.1)
    pytest.fail(f"the server never had {count} searches")
