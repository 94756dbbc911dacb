"""`albp runs`."""

from dataclasses import asdict
from datetime import datetime
from typing import Annotated, Any

import typer

import albp_rllib
from albp_rllib.cli.options import JsonOption, TrackingUri
from albp_rllib.cli.output import print_json, print_table, say

Entry = dict[str, Any]
_METRICS = {"validation/to_rule": "validation / rule", "unseen/to_rule": "unseen / rule"}
_SHORT = 12


def runs(
    policy: Annotated[
        str | None, typer.Argument(help="Trace this policy to its run, books and ancestors.")
    ] = None,
    limit: Annotated[int, typer.Option(min=1, help="Runs, and versions of each model.")] = 20,
    tracking_uri: TrackingUri = None,
    as_json: JsonOption = False,
) -> None:
    """List the runs and the registered versions, the newest first."""
    if policy is not None:
        chain = albp_rllib.trace(policy, tracking_uri)
        print_json(chain) if as_json else _print_entries(list(map(_link_row, chain)))
        return
    store = albp_rllib.list_runs(tracking_uri, limit)
    if as_json:
        print_json(asdict(store))
        return
    _print_entries(list(map(_run_row, store.runs)), "There are no runs.")
    say()
    _print_entries(list(map(_version_row, store.versions)), "No version is registered.")


def _run_row(run: Entry) -> Entry:
    is_plain = run["status"] == "FINISHED" and run["outcome"]
    row = {"run": run["run_id"], "started": _local(run["started"]), "name": run["name"]}
    row["status"] = run["outcome"] if is_plain else run["status"].lower()
    return row | _metrics(run) | {"unseen books": (run["unseen_books"] or "")[:8] or None}


def _version_row(version: Entry) -> Entry:
    row = {
        "version": version["uri"],
        "aliases": " ".join(f"@{alias}" for alias in version["aliases"]) or None,
        "created": _local(version["created"]),
        "checksum": _short(version["checksum"]),
        "run": version["run_id"],
    }
    return row | {"from": version["init"], "status": version["status"]} | _metrics(version)


def _link_row(link: Entry) -> Entry:
    books = [len(link.get(role, ())) for role in ("training", "validation", "held_out")]
    return {
        "policy": link["name"][: _SHORT + 7]
        if link["name"].startswith("sha256:")
        else link["name"],
        "checksum": _short(link["checksum"]),
        "run": link.get("run_id"),
        "status": link.get("status"),
        "commit": _short(link.get("commit")),
        "books: trained, validated, held out": ", ".join(map(str, books)) if any(books) else None,
    }


def _metrics(entry: Entry) -> Entry:
    values = {header: entry["metrics"].get(name) for name, header in _METRICS.items()}
    return {header: value and round(value, 3) for header, value in values.items()}


def _print_entries(rows: list[Entry], if_none: str = "") -> None:
    if not rows:
        say(if_none)
        return
    headers = [key for key in rows[0] if any(row[key] is not None for row in rows)]
    print_table(headers, ([row[key] for key in headers] for row in rows))


def _short(checksum: str | None) -> str | None:
    return checksum and checksum[:_SHORT]


def _local(date: str) -> str:
    return f"{datetime.fromisoformat(date).astimezone():%Y-%m-%d %H:%M}"
