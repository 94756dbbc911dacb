"""The sheet of the tasks, with each role given to one column where several could have it."""

import re
from collections.abc import Sequence

from albp_rllib.formats.choices import NO_CHOICES, Choices, ignoring, reading, refusal
from albp_rllib.formats.source import NO_HEADER
from albp_rllib.formats.tables.cells.sheet import Row, Sheet, is_untitled
from albp_rllib.formats.tables.headers.concepts import rules_out_a_time
from albp_rllib.formats.tables.headers.id_column import NAMING, choose_id, fits
from albp_rllib.formats.tables.headers.plant_headers import is_setup_title
from albp_rllib.formats.tables.headers.routing_columns import routing_columns
from albp_rllib.formats.tables.headers.table import HEADER_ROWS_SEARCHED, Heading, Table
from albp_rllib.formats.tables.headers.task_headers import (
    CHOSEN,
    DOUBTFUL,
    LINKS,
    TITLE,
    TaskVocabulary,
    is_unit,
    unit_in,
)
from albp_rllib.formats.tables.headers.vocabulary import Column
from albp_rllib.formats.words import is_word, plain
from albp_rllib.model.errors import InputError, listing

TIMED = re.compile(r"([^:=(;,|/]{1,200}?) ?[:=(] ?([\d.]+ ?[^\W\d]*)\)?")
"""A machine with its time, as in M1:4 or M1 (4)."""
_MOST_COLUMNS_SUGGESTED = 40
_TIME = re.compile(r"[-+]?[\d.,:]+ ?\w{0,8}")


class TaskTable(Table):
    vocabulary: TaskVocabulary

    def __init__(
        self,
        sheet: Sheet,
        vocabulary: TaskVocabulary,
        referred: Sequence[str],
        heading: Heading | None = None,
    ) -> None:
        """`referred` has the cells of the precedences in other sheets."""
        self._referred, self._is_headed = referred, heading is not None
        self.known: list[Column] = []
        """Every column whose header has a meaning, whether or not it is read."""
        super().__init__(sheet, vocabulary, heading)

    @property
    def is_routing(self) -> bool:
        return any(column.role in ("job", "step", "machine") for column in self.columns)

    def _no_such_header(self, missing: list[str]) -> InputError:
        rows = self.sheet.rows[:HEADER_ROWS_SEARCHED]
        position = rows.index(self.header) if len(missing) < 2 else likely_header(rows)
        if position is None:
            return InputError(self.sheet.place() + NO_HEADER)
        header, rows = rows[position], rows[position + 1 :]
        remedy, choices = self._guessed(missing, header, rows), self.vocabulary.choices
        titles = listing((cell[:40] for cell in header.cells if cell), 40)
        if choices.models and "duration" in missing:
            return InputError(
                f"{self.sheet.place(f'row {header.number}')}--models: no column is headed "
                f"{listing(choices.models)}; the row has {titles}, so name those with the times"
            )
        models = ", or each model's times as in --models A,B" * bool(choices.balancing)
        if remedy == NO_CHOICES:
            models += "; if it has none, it is no list of tasks with their times, so give that"
        return refusal(
            f"{self.sheet.place(f'row {header.number}')}no column is headed "
            f"{' or '.join(map(repr, missing))}; the row has "
            f"{titles}, so name the right one "
            f"as in {remedy if remedy != NO_CHOICES else f'--column {missing[0]}=HEADER'}"
            + models
            * ("duration" in missing),
            remedy,
        )

    def _guessed(self, missing: list[str], header: Row, rows: list[Row]) -> Choices:
        """Guess the missing id (first column of distinct cells) and time (next of numbers)."""
        unknown = {
            title: [cell for row in rows if (cell := row.cell(position))]
            for position, title in enumerate(header.cells)
            if title and not self.vocabulary.column(position, title)
        }
        full = [title for title, cells in unknown.items() if len(cells) > len(rows) / 2]
        distinct = [title for title in full if len(set(unknown[title])) == len(unknown[title])]
        ids = distinct[:1] if "id" in missing else []
        times = [title for title in unknown if title not in ids and _are_times(unknown[title])]
        times = [title for title in times if not rules_out_a_time(title)]
        # Times by station have gaps where a station cannot do the task.
        if any(len(unknown[title]) == len(rows) for title in times[:1]):
            times = times[:1]
        return reading("id", *ids) | reading("duration", *times * ("duration" in missing))

    def _settled(self, columns: list[Column]) -> list[Column]:
        self.known = columns = columns if self._is_headed else self._with_chosen(columns)
        chosen = {column.role for column in columns if column.rank == CHOSEN} - {*LINKS}
        columns = [c for c in columns if c.rank == CHOSEN or c.key or c.role not in chosen]
        columns = self._with_units(columns)
        links = [column for column in columns if column.role in LINKS]
        times = self._likely_times(columns)
        machines = (cell for c in columns if c.role == "machine" for cell in self.filled(c))
        if not any(c.role == "duration" for c in columns) and not any(map(TIMED.search, machines)):
            raise self._no_such_header(["duration"])
        rest = [c for c in columns if c.role not in (*NAMING, *LINKS, "duration", "machine")]
        rest += [column for column in columns if column.role == "duration" and column.key]
        sure = (cell for c in links if c.rank < DOUBTFUL for cell in self.filled(c))
        has_links = any(map(plain, sure)) or bool(self._referred)
        routing = routing_columns(self, columns, has_links)
        self._refuse_stations_given_twice(columns, is_routing=bool(routing))
        if routing:
            is_paired = len(times) == sum(column.role == "machine" for column in routing)
            times = times if is_paired else self._one_time(times)
            rest = [column for column in rest if column.role not in ("job", "step")]
            return [*routing, *times, *(c for c in links if c.rank < DOUBTFUL), *rest]
        if not any(column.role == "duration" for column in columns):
            raise self._no_such_header(["duration"])
        cells = [cell for column in links for cell in self.filled(column)]
        key, name = choose_id(self, columns, [*cells, *self._referred])
        links = [c for c in links if c.rank < DOUBTFUL or fits(self, key, c)]
        rest = [
            c for c in rest if c.position != key.position or c.role == "wbs" or c.rank == CHOSEN
        ]
        return [key, *name, *self._one_time(times), *self._spread(links, key), *rest]

    def _refuse_stations_given_twice(self, columns: list[Column], is_routing: bool) -> None:
        """Refuse columns of times by station that would override the machines in the rows."""
        choices = self.vocabulary.choices
        times = [c for c in columns if c.role == "duration" and c.key and self.is_used(c)]
        untold = [c for c in times if c.rank == CHOSEN and c.key == c.title]
        machines = [c for c in columns if c.role == "machine" and self.is_used(c)]
        if choices.balancing or not (untold or (times and is_routing)):
            return
        place, titles = self.sheet.place(f"row {self.header.number}"), [c.title for c in times]
        fault = f"{place}the columns {listing(titles, 4)} would be the times on stations so named"
        fix = "for a task's whole time, add them up in one column and choose only that"
        if machines:
            remedy = ignoring(machines[0].title)
            raise refusal(
                f"{fault}, and {machines[0].title!r} names the stations too; {fix}, or give "
                f"{remedy} if they are stations"
            )
        if any(is_setup_title(column.title) for column in untold):
            raise InputError(f"{fault}; {fix}")

    def _with_chosen(self, columns: list[Column]) -> list[Column]:
        """The columns with the user's choices applied. One without a header goes by its number."""
        columns = [column for column in columns if column.rank != CHOSEN]
        if self.vocabulary.choices.columns or self.vocabulary.choices.models:
            for position in range(max(len(row.cells) for row in self.sheet.rows)):
                columns += self.vocabulary.chosen(position, self.title(position))
        return sorted(columns, key=lambda column: column.position)

    def _with_units(self, columns: list[Column]) -> list[Column]:
        """The columns with their units from a row of units under the header, which is removed."""
        first = self.rows[0] if self.rows else Row(0, [])
        times = (first.cell(column.position) for column in columns if column.role == "duration")
        has_units = any(map(is_unit, times)) and not any(c[:1].isdigit() for c in first.cells)
        is_wordless = all(is_unit(cell) or not plain(cell) for cell in first.cells[1:])
        if not (self.rows and (has_units or (is_wordless and not plain(first.cell(0))))):
            return columns
        del self.rows[0]
        units = {i: unit_in(cell) for i, cell in enumerate(first.cells) if is_unit(cell)}
        return [c._replace(unit=c.unit or units.get(c.position)) for c in columns]

    def _likely_times(self, columns: list[Column]) -> list[Column]:
        times = [column for column in columns if column.role == "duration"]
        by_station = any(column.key for column in times)
        times = [c for c in times if not c.key and (c.rank <= TITLE or not by_station)]
        return [c for c in times if c.rank <= TITLE or _are_times(self.filled(c))] or times

    def _one_time(self, times: list[Column]) -> list[Column]:
        best = [column for column in times if column.rank == min(c.rank for c in times)]
        place = self.sheet.place(f"row {self.header.number}")
        if len(best) > 1:
            raise refusal(
                f"{place}the columns {best[0].title!r} and {best[1].title!r} both give "
                f"'duration'; choose one as in {reading('duration', best[0].title)}",
                reading("duration", best[0].title),
            )
        for column in best:
            is_same = len(self.rows) > 2 and len(set(self.filled(column))) == 1
            if is_same and column.rank == DOUBTFUL and is_word(column.title, "footer"):
                titles = listing((cell for cell in self.header.cells if cell), 40)
                raise refusal(
                    f"{place}{column.title!r} is the same for every task, so it may be the line's "
                    f"and not theirs; choose among {titles} with --column duration=HEADER",
                    ignoring(column.title),
                    reading("duration", column.title),
                )
        return best

    def _spread(self, links: list[Column], key: Column) -> list[Column]:
        """The link columns, and those without a header into which their lists continue."""
        width = len(self.header.cells)
        if not self.sheet.delimiter:
            width = max(len(row.cells) for row in self.sheet.rows)
        taken, spread = {column.position for column in self.known}, []
        for column in links:
            spread.append(column)
            for position in range(column.position + 1, width):
                if position in taken or not is_untitled(self.header.cell(position)):
                    break
                continuation = column._replace(position=position, title=self.title(position))
                filled = [row for row in self.rows if row.cell(position)]
                goes_on = len(filled) < len(self.rows) and all(r.cell(position - 1) for r in filled)
                if not (goes_on and fits(self, key, continuation)):
                    break
                spread.append(continuation)
        return spread

    def _find_spilled_cells(self) -> None:
        super()._find_spilled_cells()
        last = max(self.columns, key=lambda column: column.position)
        width = max((len(row.cells) for row in self.rows), default=0)
        is_a_few = width - last.position <= _MOST_COLUMNS_SUGGESTED
        if self.faults and last.role in LINKS and self.sheet.delimiter and is_a_few:
            remedy = reading(last.role, *map(self.title, range(last.position + 1, width)))
            raise refusal([*self.faults[:-1], f"{self.faults[-1]}, or give {remedy}"], remedy)

    def _may_repeat(self, column: Column) -> bool:
        return column.key is None and column.role in (
            *LINKS,
            "machine",
            "kind of machine",
            "duration",
        )


def _are_times(cells: list[str]) -> bool:
    return 2 * sum(bool(_TIME.fullmatch(cell[:60])) for cell in cells) > len(cells)


def likely_header(rows: list[Row]) -> int | None:
    """The widest row of words that stands above the first row of mostly numbers."""
    worded = []
    for position, row in enumerate(rows):
        cells = [cell for cell in row.cells if cell]
        if not any(re.fullmatch(r"[\d.,:;|\s]+", cell) for cell in cells):
            worded.append((len(cells), -position))
        elif len(cells) > 2 or (worded and max(worded)[0] > 1):
            break
    return -max(worded)[1] if worded else None
