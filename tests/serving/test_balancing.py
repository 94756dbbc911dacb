import pytest

LINE = {
    "tasks": [
        {"id": "cut", "duration": {"A": 5, "B": 3}, "apart": "dust"},
        {"id": "seam", "duration": {"A": 18, "B": 20}, "after": ["cut"]},
        {"id": "pack", "duration": 4, "after": ["seam"], "apart": "dust"},
    ]
}
ASKED = {"line": LINE, "models": {"A": 1, "B": 1}, "parallel": 2, "layout": "u"}


def test_a_balance_keeps_to_the_options_and_to_the_tasks_restrictions(http):
    reply = http.post("/v1/balance", json=ASKED | {"demand": 48, "available": 480}).json()
    assert (reply["status"], reply["operators"], reply["cycle_time"]) == ("optimal", 4, 10)
    assert reply["restrictions"] == ["apart"]


def test_restrictions_that_clash_are_an_answer(http):
    options = {"restrictions": {"cut": {"station": 1}, "pack": {"station": 1}}, "stations": 4}
    reply = http.post("/v1/balance", json=ASKED | options)
    assert (reply.status_code, reply.json()["conflict"]) == (200, ["cut", "pack"])


def test_a_range_lists_its_balances(http):
    reply = http.post("/v1/balance-range", json=ASKED | {"cycle_times": [12, 23]}).json()
    assert [(balance["operators"], balance["cycle_time"]) for balance in reply["balances"]] == [
        (2, 23),
        (3, 11.5),
    ]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"cycle_time": 5}, "--parallel 4"),
        ({}, "no cycle time and no stations"),
        ({"stations": 2, "time_limit": 11}, "--max-seconds"),
        ({"stations": 2, "line": "paper"}, "write a mapping"),
        ({"stations": 2, "layout": "ring"}, "layout: found 'ring'"),
    ],
)
def test_a_bad_request_is_refused(http, change, fault):
    reply = http.post("/v1/balance", json=ASKED | change)
    assert (reply.status_code, fault in reply.json()["detail"]) == (422, True)
