"""The page is there before the service is."""

from threading import Event, Thread

import pytest
from fastapi import FastAPI
from playwright.sync_api import expect

from albp_rllib.page.starting import Starting
from albp_rllib.serving.server import bind, run_alone


@pytest.mark.parametrize("fails", [False, True])
def test_the_page_says_what_it_waits_for(visit, fails):
    compiled, stop = Event(), Event()

    def make_service():
        compiled.wait()
        if fails:
            raise MemoryError
        (service := FastAPI()).post("/page/about")(lambda: {"plants": [{"id": 1, "name": "hall"}]})
        return service

    starting = Starting(make_service, on_failure=stop.set)
    with bind("127.0.0.1", 0) as listener:
        options = {"when_stopping": starting.give_up, "stop": stop}
        (
            server := Thread(target=run_alone, args=(lambda: starting, listener), kwargs=options)
        ).start()
        try:
            page = visit(f"http://127.0.0.1:{listener.getsockname()[1]}")
            expect(page.locator("#starting")).to_contain_text("The first start compiles them")
            compiled.set()
            if fails:
                server.join()
                assert isinstance(starting.failure, MemoryError)
            else:
                expect(page.get_by_role("combobox", name="Plant")).to_contain_text("hall")
                expect(page.locator("#starting")).to_be_hidden()
        finally:
            stop.set()
            server.join()
