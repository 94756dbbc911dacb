import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

PATIENCE = 90_000
LAPTOP = {"width": 1366, "height": 680}


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium")):
        pytest.skip("needs Chromium")
    expect.set_options(timeout=PATIENCE)
    arguments = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=arguments)


@pytest.fixture
def page(browser, server):
    """A tab with the page. It may meet no script error, and load nothing from elsewhere."""
    context, errors, addresses = browser.new_context(viewport=LAPTOP), [], []
    context.set_default_timeout(PATIENCE)
    page = context.new_page()
    page.on("pageerror", errors.append)
    page.on("console", lambda line: "Security Policy" in line.text and errors.append(line.text))
    page.on("request", lambda request: addresses.append(request.url))
    page.goto(server.url)
    yield page
    context.close()
    assert errors == []
    assert [url for url in addresses if not url.removeprefix("blob:").startswith(server.url)] == []
