"""How soon the page shows a first plan and opens a plant, and how evenly its chart moves.

It needs Chromium and the `dev` extra. With `--pictures FOLDER` it also takes the manual's.
"""

import argparse
import shutil
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory
from time import perf_counter

from playwright.sync_api import Page, expect, sync_playwright

from albp_rllib.cli.output import print_table
from albp_rllib.page.store.database import Database
from albp_rllib.page.store.records import Records
from albp_rllib.page.store.rows import Plan
from albp_rllib.serving.process import running_server

EXAMPLES = ("workshop", "plant-5000")
ROUNDS, STORED_PLANS = 5, 200
IS_DRAWN = "() => document.querySelector('#schedule .range')?.textContent"

# Each frame gets a turn of the wheel, which zooms in, pans and zooms out again.
FRAMES = """async () => {
  const canvas = document.querySelector("#schedule canvas");
  const { x, y, width, height } = canvas.getBoundingClientRect();
  const place = { clientX: x + width / 2, clientY: y + height / 2, cancelable: true };
  const turns = [{ deltaY: -20 }, { deltaX: 20 }, { deltaY: 20 }];
  const times = [];
  for (const turn of turns.flatMap((delta) => Array(60).fill(delta))) {
    canvas.dispatchEvent(new WheelEvent("wheel", { ...place, ...turn }));
    times.push(await new Promise(requestAnimationFrame));
  }
  return times.slice(1).map((time, k) => time - times[k]);
}"""


def first_plan(page: Page, url: str, example: str) -> float:
    """The seconds from the click to the drawn chart, in a new plant. The search goes on."""
    page.goto("about:blank")
    page.goto(f"{url}/#step=data")
    page.get_by_role("button", name=example, exact=True).click()
    (button := page.get_by_role("button", name="Schedule it")).wait_for()
    began = perf_counter()
    button.dispatch_event("click")
    page.wait_for_function(IS_DRAWN)
    return perf_counter() - began


def stop(page: Page) -> None:
    page.get_by_role("button", name="Stop").click()
    expect(page.get_by_role("status")).to_contain_text("Stopped", timeout=60_000)


def store_copies(folder: str) -> None:
    """Fill the newest plant's history with copies of its plan."""
    with Database(folder).transaction(writes=True) as connection:
        records = Records(connection)
        plan = records.get(Plan, records.plants()[-1].plan)
        schedule = records.schedule(plan)
        for number in range(plan.number + 1, STORED_PLANS + 1):
            records.save_plan(plan.model_copy(update={"id": 0, "number": number}), schedule)


def opening(page: Page) -> float:
    """The seconds from a reload to the drawn chart."""
    began = perf_counter()
    page.reload()
    page.wait_for_function(IS_DRAWN)
    return perf_counter() - began


def row(page: Page, url: str, folder: str, example: str) -> list[object]:
    waits, openings, searching, idle = [], [], [], []
    for _ in range(ROUNDS):
        waits.append(first_plan(page, url, example))
        searching += page.evaluate(FRAMES)
        stop(page)
    store_copies(folder)
    for _ in range(ROUNDS):
        openings.append(opening(page))
        idle += page.evaluate(FRAMES)
    frames = (
        f"{median(times):.0f}, {quantiles(times, n=20)[-1]:.0f}" for times in (idle, searching)
    )
    return [example, round(median(waits), 2), round(median(openings), 2), *frames]


def take_pictures(page: Page, url: str, folder: Path) -> None:
    first_plan(page, url, "workshop")
    expect(page.get_by_role("status")).to_contain_text("Finished", timeout=60_000)
    for x in range(750, 100, -5):
        page.locator("#schedule canvas").hover(position={"x": x, "y": 45})
        if page.locator("#schedule .tip").inner_text():
            break
    page.screenshot(path=folder / "page.png")
    page.get_by_role("tab", name="Orders").click()
    page.locator("#promise").get_by_label("Quantity").fill("20")
    page.get_by_role("button", name="Find the date").click()
    expect(page.locator("#promise")).to_contain_text("Ready", timeout=60_000)
    expect(page.locator("#order-table")).to_contain_text("was busy", timeout=60_000)
    page.screenshot(path=folder / "page-orders.png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pictures", metavar="FOLDER", type=Path)
    pictures = parser.parse_args().pictures
    with (
        TemporaryDirectory() as folder,
        running_server("--data", folder, verb="app") as server,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1366, "height": 700})
        if pictures:
            take_pictures(page, server.url, pictures)
        headers = [
            "example",
            "first plan, s",
            "opening, s",
            "frame ms, median and 95%",
            "searching",
        ]
        print_table(headers, [row(page, server.url, folder, example) for example in EXAMPLES])


if __name__ == "__main__":
    main()
