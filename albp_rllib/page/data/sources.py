"""A plant's files, with the choices by which they are read. The store holds these as they are."""

from pathlib import Path
from typing import Self

from albp_rllib.formats.choices import Choices
from albp_rllib.formats.what_if_changes import Delivery
from albp_rllib.model.fields import Count, Document, Text

FOLDER = "tables"
"""Several files are read as a folder of this name."""


class StoredFile(Document):
    name: str
    digest: str


class Mapping(Document):
    """How the files are read. All fields but the last three are the reader's options."""

    sheet: Text | None = None
    column: list[Text] = []
    ignore: list[Text] = []
    table: list[Text] = []
    start: Text | None = None
    unit: Text | None = None
    due_time: Text | None = None
    stations: Count | None = None
    """The number of identical stations, for a file that lists only tasks."""
    models: list[Text] = []
    """The columns with each model's times, which only a balance reads."""
    deliveries: list[Delivery] = []
    """Added deliveries, where those in the files leave orders short."""

    @property
    def choices(self) -> Choices:
        return Choices.of(
            self.sheet, self.column, self.ignore, self.table, self.start, self.unit, self.due_time
        )

    def renaming(self, old: str, new: str) -> Self:
        """The same choices for a file that has taken the place of another."""

        def renamed(name: str) -> str:
            is_its_sheet = name.startswith(f"{old}/")
            return new + name.removeprefix(old) if name == old or is_its_sheet else name

        tables = [f"{role}={renamed(name)}" for role, name in self.choices.tables]
        sheet, ignore = self.sheet and renamed(self.sheet), [*map(renamed, self.ignore)]
        return self.model_copy(update={"sheet": sheet, "ignore": ignore, "table": tables})


class Source(Document):
    example: str | None = None
    files: list[StoredFile] = []
    mapping: Mapping = Mapping()

    @property
    def name(self) -> str:
        """The source's name as the user would give it on the command line."""
        return self.example or (self.files[0].name if len(self.files) == 1 else FOLDER)

    @property
    def title(self) -> str:
        return self.example or Path(self.files[0].name).stem

    def arguments(self) -> list[str]:
        return ["./" * self.name.startswith("-") + self.name, *self.mapping.choices.arguments()]
