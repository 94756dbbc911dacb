"""Feeds damaged files to every reader. Nothing may come out but a document or an InputError.

`python -m tests.formats.fuzzing [SECONDS [SEED [FOLDER...]]]` keeps each file that fails. The
folders hold further files to start from.
"""

import io
import json
import re
import resource
import shutil
import signal
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from contextlib import suppress
from itertools import count
from pathlib import Path
from random import Random

import openpyxl

import albp_rllib
from albp_rllib import InputError
from albp_rllib.formats.balances import is_balance_file
from albp_rllib.formats.choices import NO_CHOICES
from albp_rllib.formats.lines import read_as_given
from albp_rllib.formats.paced_lines import read_paced
from albp_rllib.formats.tables.files.csv_files import write_csv

ROOT = Path(__file__).parents[2]
MEMORY_BYTES, SECONDS_A_FILE = 2 * 2**30, 20
PUBLIC = {
    "shop.txt": "2 2\n0 3 1 2\n1 4 0 1\n",
    "shop.fjs": "2 2 1.5\n2 1 1 3 2 1 2 2 4\n1 1 2 5\n",
    "tasks.in2": "3\n4\n5\n6\n1,2\n2,3\n-1,-1\n",
    "project.rcp": "3 1\n4\n0 0 1 2\n3 2 1 3\n0 0 0\n",
    "paced.alb": "<number of tasks>\n2\n<cycle time>\n9\n<task times>\n1 4\n2 5\n"
    "<precedence relations>\n1,2\n<end>\n",
    "routing.csv": "Job,Step,Machine,Time\nA,10,Saw,4\nA,20,Mill 1,6\nA,20,Mill 2,7\nB,10,Saw,5\n",
    "outline.csv": "ID,Name,Duration,Predecessors\n1,All,7 d,\n2,  Cut,3 d,\n3,  Weld,4 d,2FS+1d\n",
}
WORDS = [
    *("", " ", "0", "-1", "1e99", "1e999", "nan", "inf", "9" * 30, "9" * 5000, "0.0001", "1,5"),
    *("²", "٣", "1:30", "25:61", "24:00", "2:00-10:00 PM", "0001-01-01", "9999-12-31 24:00"),
    *("46392", "31/02/2027", "13/01/2027", "2027-01-04T06:00Z", "8-", "a=5; b=", "{}", "[]", "*"),
    *("none", "1FS+4h", "3 weeks", "Total", "Holiday", "mon-sun", "id", "duration:", "after"),
    *("step", "job", "machine", "product", '"', "'", "\t", "\n", ";", ",", "\x00", "\uffff"),
    *("&a", "*a", "<<", "=", "_xD800_", "XFD1048576", "A1:XFD1048576"),
    *("x" * 3000, "a " * 3000, "1," * 3000, "[" * 3000),
]
VALUES = [None, True, 0, -1, 0.5, 10**9, 10**30, 1e308, [], {}, [[]], [None, None], {"": 1}]
FORMATS = ["[mm]", "[h]:mm", "h:mm", "yyyy-mm-dd", '0 "min"', '0 "weeks"', "0%", "000", "@", '"']
TOKEN = re.compile(r"[\w.:-]+")


def starting_files(folder, more=()):
    for name, text in PUBLIC.items():
        (folder / name).write_text(text)
    for name in ("line", "state", "schedule", "balance"):
        for file in (ROOT / "tests/samples").glob(f"{name}-*"):
            shutil.copy(file, folder)
    shutil.copy(ROOT / "albp_rllib/lines/paper.yaml", folder)
    (folder / "plant").mkdir()
    for sheet in openpyxl.load_workbook(folder / "line-2.xlsx"):
        write_csv(folder / "plant" / f"{sheet.title}.csv", [*map(list, sheet.values)])
    line = albp_rllib.read_line(folder / "line-2.json")
    schedule = albp_rllib.read_schedule(folder / "schedule-2.json")
    for suffix in (".csv", ".xlsx"):
        albp_rllib.write_schedule(schedule, folder / f"schedule-2{suffix}", line)
    (folder / "balance-1.csv").write_text("station,id,operators\ns1,a,1\ns2,b,1\n")
    return [path for samples in (folder, *more) for path in sorted(Path(samples).iterdir())]


def damaged_text(text, rng):
    tokens, lines = list(TOKEN.finditer(text)), text.split("\n")
    kind, place = rng.randrange(8), rng.randrange(len(lines))
    if kind < 5 and tokens:
        token, word = rng.choice(tokens), rng.choice(WORDS) if kind else rng.choice(tokens)[0]
        return text[: token.start()] + word + text[token.end() if kind < 4 else token.start() :]
    if kind == 5:
        return text[: rng.randrange(len(text) + 1)]
    lines[place : place + 1] = [] if kind == 6 else [rng.choice(lines), lines[place]]
    return "\n".join(lines)


def damaged_data(data, rng):
    if not (isinstance(data, dict | list) and data and rng.random() < 0.9):
        return rng.choice(VALUES + WORDS)
    key = rng.choice(list(data) if isinstance(data, dict) else range(len(data)))
    data[key] = damaged_data(data[key], rng)
    return data


def damaged_cells(content, rng):
    book, saved = openpyxl.load_workbook(io.BytesIO(content)), io.BytesIO()
    for _ in range(rng.randint(1, 3)):
        sheet = rng.choice(book.worksheets)
        row, column = rng.randint(1, sheet.max_row + 1), rng.randint(1, sheet.max_column + 1)
        word, value = rng.choice(WORDS).replace("\x00", ""), rng.choice([*VALUES[:8], 1.25])
        with suppress(AttributeError):  # a cell under a merged one takes no value
            cell = sheet.cell(row, column)
            cell.value = rng.choice([cell.value, word, value])
            cell.number_format = rng.choice([cell.number_format, rng.choice(FORMATS)])
        if rng.random() < 0.2:
            sheet.merge_cells(None, row, column, row + rng.randrange(3), column + rng.randrange(4))
    book.save(saved)
    return saved.getvalue()


def damaged_markup(content, rng):
    new = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(new, "w") as archive:
        chosen = rng.choice(old.namelist())
        for name in old.namelist():
            text = old.read(name).decode(errors="replace")
            archive.writestr(name, damaged_text(text, rng) if name == chosen else text)
    return new.getvalue()


def damaged(path, rng):
    content, kind = path.read_bytes(), rng.random()
    if kind < 0.05 and content:
        place = rng.randrange(len(content))
        return content[:place] + rng.randbytes(rng.randint(1, 4)) + content[place + 1 :]
    if path.suffix == ".xlsx":
        with suppress(KeyError):  # it lacks a part already
            return (damaged_cells if kind < 0.7 else damaged_markup)(content, rng)
    if path.suffix == ".json" and kind < 0.7:
        return json.dumps(damaged_data(json.loads(content), rng)).encode()
    text = content.decode(errors="replace")
    for _ in range(rng.randint(1, 3)):
        text = damaged_text(text, rng)
    return text.encode()


def read(path, lines, rng):
    kind, line = path.stem.partition("-")[0], lines[path.stem.endswith("2")]
    if kind == "state":
        albp_rllib.read_state(path, line)
    elif kind == "schedule" and not is_balance_file(path):
        albp_rllib.check(line, albp_rllib.read_schedule(path, line))
    elif kind in ("balance", "schedule"):
        albp_rllib.review_balance(ROOT / "tests/samples/line-1.json", path, cycle_time=50)
    elif rng.random() < 0.2:
        read_paced(str(path), NO_CHOICES)
    else:
        read_as_given(path)


class TooSlow(BaseException):
    """No reader may take it for a damaged file."""


def too_slow(*_):
    raise TooSlow


def fuzz(folder, seed, numbers, more=()):
    """Yield each number's failure or None. A case depends only on the seed and its number."""
    (folder / "starts").mkdir()
    starts = starting_files(folder / "starts", more)
    lines = [albp_rllib.read_line(folder / f"starts/line-{n}.json") for n in (1, 2)]
    for number in numbers:
        rng = Random(f"{seed}/{number}")
        start, case = rng.choice(starts), folder / str(number)
        case.mkdir()
        path = Path((shutil.copytree if start.is_dir() else shutil.copy)(start, case / start.name))
        file = rng.choice(sorted(path.iterdir())) if path.is_dir() else path
        file.chmod(0o600)
        file.write_bytes(damaged(file, rng))
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS_A_FILE)
            with suppress(InputError):
                read(path, lines, rng)
        except (Exception, TooSlow):
            yield f"{path}\n{traceback.format_exc(-4)[-1500:]}"
        else:
            shutil.rmtree(case)
            yield None
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def main(limit="600", seed="0", *more):
    """`limit` is in seconds, or a number of files as in 500x."""
    used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + MEMORY_BYTES,) * 2)
    signal.signal(signal.SIGVTALRM, too_slow)
    warnings.simplefilter("ignore")
    numbers = range(int(limit[:-1])) if limit.endswith("x") else count()
    stop = time.monotonic() + (float("inf") if limit.endswith("x") else float(limit))
    folder, files, failures = Path(tempfile.mkdtemp(prefix="albp-fuzz-")), 0, 0
    for failure in fuzz(folder, seed, numbers, more):
        files, failures = files + 1, failures + bool(failure)
        if failure:
            print(failure, flush=True)
        if time.monotonic() > stop:
            break
    if not failures:
        shutil.rmtree(folder)
    print(f"{failures} of {files} files failed")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
