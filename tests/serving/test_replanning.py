import pytest

LINE = {
    "objective": {"tardiness": 1},
    "stations": [{"id": "s"}],
    "products": [{"id": "p", "tasks": [{"id": "t", "duration": 10}]}],
    "orders": [{"id": "A", "product": "p", "due": 25}, {"id": "B", "product": "p", "due": 10}],
}
TASKS = [("A/1/t", 0), ("B/1/t", 10)]
PLAN = {"tasks": [{"id": k, "station": "s", "start": t, "end": t + 10} for k, t in TASKS]}
BODY = {"line": LINE, "start_from": PLAN}


@pytest.mark.parametrize(
    ("options", "cost"),
    [({}, 0), ({"change_cost": 3}, 6), ({"freeze_until": 1}, 10), ({"method": "shifted"}, 10)],
)
def test_a_schedule_keeps_to_an_earlier_one(http, options, cost):
    assert http.post("/v1/schedule", json=BODY | options).json()["cost"] == cost


def test_a_dispatch_keeps_a_station_free_for_a_pinned_task(http):
    state = {"pinned": [{"id": "A/1/t", "station": "s", "start": 5}]}
    reply = http.post("/v1/dispatch", json={"line": LINE, "state": state}).json()
    assert (reply["start"], reply["ask_again_at"]) == ([], 5)
    late = http.post("/v1/dispatch", json={"line": LINE, "state": state | {"now": 6}})
    assert (late.status_code, "it is 6 already" in late.text) == (422, True)


def test_a_promise_and_a_what_if(http):
    promised = http.post(
        "/v1/promise", json=BODY | {"product": "p", "quantity": 1, "by": 10}
    ).json()
    assert (promised["end"], promised["rushed_end"], len(promised["give_way"]) > 0) == (
        30,
        10,
        True,
    )
    compared = http.post("/v1/what-if", json=BODY | {"changes": {"down": {"s": 3}}}).json()
    sides = [compared[side]["cost"] for side in ("planned", "before", "shifted", "after")]
    assert sides == [10, 0, 13, 3]


def test_a_plans_risk_and_a_date_with_a_confidence(http):
    varying = BODY | {"line": LINE | {"variation": 0.2}}
    on_time = {o["id"]: o["on_time"] for o in http.post("/v1/risk", json=varying).json()["orders"]}
    assert on_time == {"A": 1, "B": 0}
    asked = varying | {"product": "p", "quantity": 1, "confidence": 0.9, "runs": 200}
    assert 32 < http.post("/v1/promise", json=asked).json()["end"] < 37
    refused = http.post("/v1/risk", json=varying | {"runs": 99_999})
    assert (refused.status_code, "this server's limit" in refused.text) == (422, True)


@pytest.mark.parametrize("route", ["/v1/promise", "/v1/what-if", "/v1/risk"])
def test_the_examples_of_the_description_work(http, route):
    content = http.get("/openapi.json").json()["paths"][route]["post"]["requestBody"]["content"]
    assert http.post(route, json=content["application/json"]["example"]).status_code == 200


def test_rush_orders_count_towards_the_server_s_limit(http):
    changes = {"orders": [{"id": "R", "product": "p", "quantity": 700}]}
    reply = http.post("/v1/what-if", json=BODY | {"changes": changes})
    assert (reply.status_code, "--max-tasks" in reply.text) == (422, True)
