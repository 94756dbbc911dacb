"""Workbooks, CSV files, folders and zip files, as sheets of cells."""
