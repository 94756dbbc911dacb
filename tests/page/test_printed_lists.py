"""Dispatch lists, as Chromium shows and prints them."""

import re

from albp_rllib import dispatch_lists, solve, write_dispatch_lists
from tests.factories import line

MARKUP = "<img src=//example.invalid/x>$title"


def test_each_list_begins_a_page_and_text_stays_text(browser, tmp_path):
    counts = {MARKUP: 1, "short": 2, "long": 25, "last": 1}
    tasks = [
        {"id": f"{station} {n}", "duration": {station: 1}}
        for station, count in counts.items()
        for n in range(count)
    ]
    document = line(name=MARKUP, stations=[{"id": name} for name in counts], tasks=tasks)
    lists = dispatch_lists(document, solve(document, method="rule"))
    write_dispatch_lists(lists, path := tmp_path / "lists.html")
    page, addresses = browser.new_page(), []
    page.on("request", lambda request: addresses.append(request.url))
    page.goto(path.as_uri())

    assert page.locator("h2").all_inner_texts() == list(counts)
    assert page.title() == f"Dispatch lists: {MARKUP}"
    assert (page.locator("img").count(), addresses) == (0, [path.as_uri()])
    assert page.locator("td.good:empty").count() == page.locator("td.scrap:empty").count() == 29
    # All the rows would fit on three pages. The long list takes two, and each other one.
    pages = re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True))
    assert len(pages) == 5
    page.close()
