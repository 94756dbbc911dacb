"""What the page's server refuses, on one that has a token and a policy of the user's."""

import json
import re
from base64 import b64encode
from itertools import product
from pathlib import Path

import httpx
import pytest
from playwright.sync_api import expect

from albp_rllib import InputError, read_line, serve_page, solve
from albp_rllib.page import routes
from albp_rllib.serving.process import running_server

TOKEN = "sésame"
POLICY = Path(__file__).parents[1] / "samples" / "bundle-1-shipped"
ROUTES = re.findall(r'routes\.\w+\("(/[a-z-]+)"', Path(routes.__file__).read_text())
TASKS = b"id,duration,after\na,4,\nb,6,a\n"


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("scratch")


@pytest.fixture(scope="module")
def server(scratch):
    environment = {"ALBP_TOKEN": TOKEN, "TMPDIR": str(scratch)}
    arguments = ("--policy", str(POLICY), "--allow-host", "Plan.Example")
    with running_server(*arguments, verb="app", environment=environment) as running:
        yield running


@pytest.fixture
def http(server):
    headers = {"Authorization": f"Bearer {TOKEN}".encode()}
    with httpx.Client(base_url=server.url, headers=headers, timeout=120, trust_env=False) as client:
        yield client


def upload(content=TASKS, *names):
    names = names or ["tasks.csv"]
    return {"files": [{"name": name, "content": b64encode(content).decode()} for name in names]}


def test_the_page_asks_for_the_token_and_compares_the_policies(page):
    for token, fault in (("open", "That token is wrong"), (TOKEN, None)):
        page.get_by_role("textbox", name="Token").fill(token)
        page.keyboard.press("Enter")
        if fault:
            expect(page.locator("#token")).to_contain_text(fault)
    page.get_by_role("button", name="ebike", exact=True).click()
    page.get_by_role("button", name="Schedule it").click()
    page.get_by_role("tab", name="Download").click()
    expect(page.locator("code")).to_contain_text(f"--policy {POLICY}")
    line = read_line("ebike")
    costs = [solve(line, method="policy", policy=policy).makespan for policy in (POLICY, None)]
    cells = page.locator("#policies td:nth-child(2)")
    expect(cells).to_have_text([*map(str, costs), str(solve(line, method="rule").makespan)])
    assert costs[0] != costs[1]


def test_every_route_needs_the_token(http):
    wrong = {"Authorization": "Bearer open"}
    paths = [*(f"/page{path}" for path in ROUTES), "/v1/schedule"]
    assert {"/page/backup", "/page/about", "/page/schedule"} < {*paths}
    assert {http.post(path, json={}, headers=wrong).status_code for path in paths} == {401}


def test_another_address_needs_a_token(monkeypatch):
    monkeypatch.delenv("ALBP_TOKEN", raising=False)
    with pytest.raises(InputError, match="needs a token there; set ALBP_TOKEN"):
        serve_page(host="0.0.0.0", port=0)


@pytest.mark.parametrize(
    ("host", "status"),
    [
        *((host, 200) for host in ("localhost:9", "[::1]:80", "127.0.0.1", "plan.example")),
        *((host, 403) for host in ("other.example", "localhost.other.example", "a@localhost", "[")),
    ],
)
def test_only_its_own_names_are_served(http, host, status):
    paths = ("/", "/static/main.js", "/healthz", "/page/ready")
    assert http.post("/page/backup", json={}, headers={"Host": host}).status_code == status
    assert {http.get(path, headers={"Host": host}).status_code for path in paths} == {status}


def test_a_post_from_another_origin_is_refused(http, server):
    def statuses(headers):
        bodies = {
            "/page/new-plant": upload(),
            "/v1/dispatch": {"line": read_line("paper").to_dict()},
        }
        return {http.post(p, json=body, headers=headers).status_code for p, body in bodies.items()}

    assert statuses({"Origin": server.url}) == statuses({}) == {200}
    for origin in ("http://other.example", "null", "http://127.0.0.1:1", f"{server.url}.example"):
        assert statuses({"Origin": origin}) == {403}
    assert statuses({"Sec-Fetch-Site": "cross-site"}) == {403}


def test_the_page_may_load_only_its_own_files(http):
    assert "default-src 'self'" in http.get("/").headers["Content-Security-Policy"]
    assert http.get("/static/%2E%2E/routes.py").status_code == 404


@pytest.mark.parametrize(
    ("body", "fault"),
    [
        (upload(TASKS, "../tasks.csv"), "is not the plain name of a file"),
        (upload(TASKS, ".."), "is not the plain name of a file"),
        (upload(TASKS, "a.csv", "A.csv"), "is listed 2 times"),
        (upload(TASKS, "a" * 300), "rename it"),
        (upload(TASKS, *(f"{n}.csv" for n in range(51))), "at most 50"),
        ({"files": [{"name": "a.csv", "content": "é"}]}, "a.csv: its content is not Base64"),
        ({"example": str(POLICY / "bundle.json")}, "unknown example"),
        ({}, "send files or the name of an example"),
    ],
)
def test_a_bad_upload_is_refused(http, body, fault):
    reply = http.post("/page/new-plant", json=body)
    assert reply.status_code == 422 and fault in reply.json()["detail"]


def test_uploads_have_the_readers_limits_and_leave_no_copy_on_disk(http, scratch):
    def reading(*content):
        return http.post("/page/new-plant", json=upload(*content)).json()["reading"]

    assert "larger than 16 MB" in reading(TASKS + b" " * 2**24)["faults"][0]["text"]
    assert "not a readable .xlsx" in reading(b"PK\x03\x04", "plan.xlsx")["faults"][0]["text"]
    noted = reading(b"id,duration,colour\na,1,red\n")
    assert noted["warnings"][0].startswith("tasks.csv: column 'colour' is not used")
    # The server keeps its policy in a folder of its own for as long as it runs.
    left = [path.name for path in scratch.rglob("*") if not path.name.startswith("albp-serving-")]
    assert [name for name in left if "albp" in name or name in ("tasks.csv", "plan.xlsx")] == []


def test_no_body_makes_a_route_fail(http):
    for path, body in product(ROUTES, ({}, [], {"plant": 10**6}, {"plan": 2**70}, {"plan": 999})):
        reply = http.post(f"/page{path}", json=body)
        assert reply.status_code < 500 and "the search failed" not in reply.text, (path, body)


def test_stopping_the_server_ends_a_search_with_its_best_plan(http, server):
    """This is the last test, since it ends the server."""
    plant = http.post("/page/new-plant", json={"example": "workshop"}).json()["plant"]
    body, kinds = {"plant": plant["id"], "time_limit": 3600}, []
    with http.stream("POST", "/page/schedule", json=body) as reply:
        for row in reply.iter_lines():
            kinds.append(json.loads(row)["kind"])
            if kinds[-2:] == ["layout", "plan"]:
                server.process.terminate()
    assert kinds[-2:] == ["plan", "end"] and server.process.wait() == 0
