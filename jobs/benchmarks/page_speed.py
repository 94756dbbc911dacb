"""How soon the page shows a first plan, and how evenly its chart moves, on two plants.

It needs Chromium and the `dev` extra. With `--picture FILE` it also takes the manual's screenshot.
"""

import argparse
import shutil
from statistics import median, quantiles
from time import perf_counter

from playwright.sync_api import Page, expect, sync_playwright

from albp_rllib.cli.output import print_table
from albp_rllib.serving.process import running_server

EXAMPLES = ("workshop", "plant-5000")
ROUNDS = 5

# Each frame gets a turn of the wheel, which zooms in, pans and zooms out again.
FRAMES = """async () => {
  const canvas = document.querySelector("#schedule canvas");
  const { x, y, width, height } = canvas.getBoundingClientRect();
  const place = { clientX: x + width / 2, clientY: y + height / 2, cancelable: true };
  const turns = [{ deltaY: -20 }, { deltaX: 20 }, { deltaY: 20 }];
  const times = [];
  for (const turn of turns.flatMap((own) => Array(60).fill(own))) {
    canvas.dispatchEvent(new WheelEvent("wheel", { ...place, ...turn }));
    times.push(await new Promise(requestAnimationFrame));
  }
  return times.slice(1).map((time, k) => time - times[k]);
}"""


def first_plan(page: Page, url: str, example: str) -> float:
    """The seconds from the click to the drawn chart. The search goes on."""
    page.goto(url)
    page.get_by_role("button", name=example, exact=True).click()
    (button := page.get_by_role("button", name="Schedule it")).wait_for()
    began = perf_counter()
    button.dispatch_event("click")
    page.wait_for_function("() => document.querySelector('#schedule .range').textContent")
    return perf_counter() - began


def stop(page: Page) -> None:
    page.get_by_role("button", name="Stop").click()
    expect(page.get_by_role("status")).to_contain_text("Stopped", timeout=60_000)


def row(page: Page, url: str, example: str) -> list[object]:
    waits, searching, idle = [], [], []
    for _ in range(ROUNDS):
        waits.append(first_plan(page, url, example))
        searching += page.evaluate(FRAMES)
        stop(page)
        idle += page.evaluate(FRAMES)
    frames = (f"{median(own):.0f}, {quantiles(own, n=20)[-1]:.0f}" for own in (idle, searching))
    return [example, round(median(waits), 2), *frames]


def take_picture(page: Page, url: str, path: str) -> None:
    first_plan(page, url, "workshop")
    expect(page.get_by_role("status")).to_contain_text("Finished", timeout=60_000)
    for x in range(750, 100, -5):
        page.locator("#schedule canvas").hover(position={"x": x, "y": 45})
        if page.locator("#schedule .tip").inner_text():
            break
    page.screenshot(path=path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--picture", metavar="FILE")
    picture = parser.parse_args().picture
    with running_server(verb="app") as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1366, "height": 700})
        headers = ["example", "first plan, s", "frame ms, median and 95%", "while searching"]
        print_table(headers, [row(page, server.url, example) for example in EXAMPLES])
        if picture:
            take_picture(page, server.url, picture)


if __name__ == "__main__":
    main()
