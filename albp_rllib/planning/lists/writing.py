"""Saves dispatch lists."""

from pathlib import Path

from albp_rllib.formats.atomic import write_bytes, write_text
from albp_rllib.formats.documents import output_suffix, write_document
from albp_rllib.formats.tables.files.csv_files import write_csv
from albp_rllib.planning.lists.data import LIST_SUFFIXES, DispatchLists
from albp_rllib.planning.lists.sheets import sheets_of, table_of


def write_dispatch_lists(lists: DispatchLists, path: str | Path) -> None:
    """Save dispatch lists as a page to print, as a sheet, or as data.

    Args:
        lists: What `dispatch_lists` returned.
        path: In an .html file each list begins a printed page. An .xlsx file has a sheet for each
            station and operator, a .csv file has one table, and a .json file has `lists.to_dict()`.

    Raises:
        InputError: The path has another ending, or the file cannot be written.
    """
    suffix = output_suffix(path, LIST_SUFFIXES)
    if suffix == ".html":
        from albp_rllib.planning.lists.printing import page_of

        write_text(path, page_of(lists))
    elif suffix == ".xlsx":
        from albp_rllib.formats.tables.files.workbook_writer import workbook_bytes

        write_bytes(path, workbook_bytes(sheets_of(lists.lists)))
    elif suffix == ".csv":
        write_csv(Path(path), table_of(lists.lists))
    else:
        write_document(lists.to_dict(), path)
