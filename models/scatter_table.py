"""A wave scatter diagram: significant heights down the side, zero-crossing periods along the top."""

import re
from pathlib import Path

import numpy as np

from ..fem.arrays import Floats
from .csv_sheet import Row, is_number, read_sheet
from .errors import StudyError, in_file

_LAYOUT = "start the top row with Hs_m/Tz_s and the periods, and each row below it with its height"
_TOTALS = ("sum", "total", "all")


def read_scatter(path: Path) -> tuple[Floats, Floats, Floats]:
    """Heights, periods, and probabilities (heights, periods) that sum to 1, with no empty row or column."""
    with in_file(path):
        sheet = read_sheet(path)
        start = next((k for k, row in enumerate(sheet.rows) if any(map(is_number, row.cells[1:]))), None)
        if start is None or is_number(sheet.rows[start].cells[0]):
            raise StudyError(sheet.rows[start or 0].place, f"the row of periods is missing; {_LAYOUT}")
        header = sheet.rows[start]
        rows = [row for row in sheet.rows[start + 1 :] if row.cells[0].casefold() not in _TOTALS]
        width = len(header.cells) - (header.cells[-1].casefold() in _TOTALS)
        number = sheet.number_reader(cell for row in (header, *rows) for cell in row.cells)
        periods = np.array([number(cell, header.place) for cell in header.cells[1:width]])
        heights = np.array([number(row.cells[0], row.place) for row in rows])
        counts = np.zeros((heights.size, periods.size))
        for row, values in zip(rows, counts, strict=True):
            if len(row.cells) > len(header.cells) or row.width < width:
                problem = f"the row has {row.width - 1} cells for {periods.size} periods; give one for each"
                raise StudyError(row.place, problem)
            cells = (row.cell(column).removesuffix("%").strip() for column in range(1, width))
            values[:] = [0.0 if cell in ("", "-") else number(cell, row.place) for cell in cells]
            if values.min() < 0:
                raise StudyError(row.place, "a count is negative; give how often each sea state occurs")
        if _is_transposed(header):
            heights, periods, counts = periods, heights, counts.T
        if not counts.any():
            raise StudyError("", f"no sea state occurs; {_LAYOUT}")
        used_rows, used_columns = counts.any(axis=1), counts.any(axis=0)
        heights, periods = heights[used_rows], periods[used_columns]
        _check_axis("height", heights, 0, 30, "m")
        _check_axis("period", periods, 1, 40, "s")
        return heights, periods, counts[used_rows][:, used_columns] / counts.sum()


def _is_transposed(header: Row) -> bool:
    corner = header.cells[0].casefold()
    if re.search(r"(?<![a-z])(tp|te|peak)(?![a-z])", corner):
        raise StudyError(header.place, f"{header.cells[0]!r} names another period; convert the table to Tz")
    if re.search(r"(?<![a-z])(ft|feet)(?![a-z])", corner):
        raise StudyError(header.place, "the heights are in feet; convert them to metres")
    return corner.startswith("tz") and "hs" in corner


def _check_axis(name: str, values: Floats, low: float, high: float, unit: str) -> None:
    for value in values:
        if not low <= value <= high or np.count_nonzero(values == value) > 1:
            raise StudyError(
                f"the {name} {value:g}",
                f"is repeated, or outside {low} to {high} {unit}; give the middle of each class once",
            )
