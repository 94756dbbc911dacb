"""Histories with known true values, from a floor that shares no code with the calibration."""

import csv
from datetime import datetime, timedelta
from math import log, sqrt

import numpy as np

from albp_rllib import Line

START = datetime(2027, 3, 1, 6)
SHIFT = 480
HEADER = ["Order", "Item", "Operation", "Machine", "Start", "End", "Good", "Scrap"]

PUMPS = {
    "name": "pumps",
    "start": "2027-03-01T06:00",
    "unit": "minutes",
    "calendars": [{"id": "days", "week": {"mon-fri": ["06:00-14:00"]}}],
    "stations": [{"id": name, "calendar": "days"} for name in ("saw", "mill1", "mill2", "bench")],
    "products": [
        {
            "id": "pump",
            "tasks": [
                {"id": "10", "fixed": 10, "duration": {"saw": 4}, "pausable": True},
                {
                    "id": "20",
                    "duration": {"mill1": 6, "mill2": 6},
                    "after": ["10"],
                    "pausable": True,
                },
                {
                    "id": "30",
                    "fixed": 20,
                    "duration": {"bench": 3},
                    "after": ["20"],
                    "pausable": True,
                },
            ],
        }
    ],
    "orders": [{"id": "A", "product": "pump", "quantity": 10}],
}
TRUTH = {
    ("10", "saw"): (40, 3, 0.15),
    ("20", "mill1"): (0, 6, 0.3),
    ("20", "mill2"): (0, 9, 0.3),
    ("30", "bench"): (24, 3.6, 0.2),
}
"""The time per lot, the time per unit and the variation."""
FAILURES = {"saw": (900, 40), "mill1": (2400, 90)}


def pumps(**changes):
    return Line.from_dict(PUMPS | changes)


def factor(rng, variation, size=None):
    sigma = sqrt(log(1 + variation**2))
    return rng.lognormal(-(sigma**2) / 2, sigma, size)


def date(open_time, weeks):
    """The moment at which that many open minutes have passed since `weeks` before the start."""
    days, minutes = divmod(open_time, SHIFT)
    moment = START + timedelta(weeks=days // 5 - weeks, days=days % 5, minutes=minutes)
    return f"{moment:%Y-%m-%d %H:%M:%S}"


def outages(rng, every, repair, horizon):
    spans, now = [], 0
    while (start := now + rng.exponential(every)) < horizon:
        spans.append((start, now := start + rng.exponential(repair)))
    return spans


def history(seed, weeks=26):
    """Rows of actuals and of outages. A third of the lots are confirmed in two parts."""
    rng, horizon, rows, down = np.random.default_rng(seed), weeks * 5 * SHIFT, [], []
    for (step, station), (fixed, each, variation) in TRUTH.items():
        stops = outages(rng, *FAILURES[station], horizon) if station in FAILURES else []
        down += [[station, date(a, weeks), date(b, weeks)] for a, b in stops]
        now = 0
        while (now := now + rng.exponential(150)) < horizon - SHIFT:
            size, order = int(rng.integers(2, 41)), f"W{1000 + len(rows)}"
            time = (fixed + each * size) * factor(rng, variation)
            for part in [size // 2, size - size // 2] if rng.random() < 1 / 3 else [size]:
                now = next((b for a, b in stops if a <= now < b), now)
                end = now + time * part / size
                for a, b in stops:
                    end += (b - a) * (now <= a < end)
                scrap = int(rng.random() < 0.1)
                times = date(now, weeks), date(end, weeks)
                rows.append([order, "pump", step, station, *times, part - scrap, scrap])
                now = end + rng.exponential(20)
    return rows, down


def write_csv(path, header, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return path
