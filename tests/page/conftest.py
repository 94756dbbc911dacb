import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from albp_rllib.serving.process import running_server

PATIENCE = 90_000
LAPTOP = {"width": 1366, "height": 680}


@pytest.fixture(scope="session")
def server():
    """Each test makes its own plant, and a new browser profile opens none."""
    with running_server(verb="app") as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium")):
        pytest.skip("needs Chromium")
    expect.set_options(timeout=PATIENCE)
    arguments = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=arguments)


@pytest.fixture
def visit(browser):
    """It opens a tab, which may meet no script error and load nothing from elsewhere."""
    context, errors, addresses, hosts = browser.new_context(viewport=LAPTOP), [], [], []
    context.set_default_timeout(PATIENCE)
    context.on("weberror", lambda event: errors.append(event.error.stack))
    context.on("console", lambda line: "Security Policy" in line.text and errors.append(line.text))
    context.on("request", lambda request: addresses.append(request.url))

    def tab(url):
        hosts.append("/".join(url.split("/")[:3]))
        (page := context.new_page()).goto(url)
        return page

    yield tab
    context.close()
    assert errors == []
    assert [
        address for address in addresses if not address.removeprefix("blob:").startswith((*hosts,))
    ] == []


@pytest.fixture
def page(visit, server):
    return visit(server.url)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in (item for item in items if item.path.parent == Path(__file__).parent):
        item.add_marker(pytest.mark.page)
