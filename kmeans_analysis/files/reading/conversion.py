"""Columns of text to numbers, with no silent guess and no bad cell passed over."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...checks import notify
from .delimited import Grid
from .numerals import is_missing, read_numeral

_LOOKED_AT = 1_000


@dataclass(frozen=True)
class Readings:
    """A column's values under each decimal mark: NaN where missing, inf where unreadable."""

    cells: pd.Series
    values: dict[str, np.ndarray]
    symbols: set[str]

    def proof(self) -> Counter[str]:
        """For each mark, the cells that can be read with no other."""
        point, comma = (np.isfinite(self.values[mark]) for mark in ".,")
        return +Counter({".": int((point & ~comma).sum()), ",": int((comma & ~point).sum())})


def is_mostly_numbers(column: pd.Series) -> bool:
    present = [cell for cell in column.dropna().unique() if not is_missing(cell)]
    common = column[column.isin(present)].iloc[:: len(column) // _LOOKED_AT + 1]
    return 2 * sum(read_numeral(cell) is not None for cell in common) >= len(common) > 0


def convert(grid: Grid, cells: pd.DataFrame, decimal: str | None) -> dict[int, pd.Series]:
    """The numbers in these text columns of `grid`."""
    readings = {place: _read_column(cells[place]) for place in cells}
    proof = sum((each.proof() for each in readings.values()), Counter[str]())
    usual = grid.bulk_mark or next((mark for mark, _ in proof.most_common(1)), None)
    numbers = {}
    for place, reading in readings.items():
        mark = decimal or _own_mark(reading) or usual or _unproven_mark(grid, place, reading)
        _check(grid, place, reading, mark)
        numbers[place] = pd.Series(reading.values[mark], cells.index)
    return numbers


def _read_column(cells: pd.Series) -> Readings:
    codes, words = pd.factorize(cells.fillna(""))
    values, symbols = np.full((len(words), 2), np.inf), set()
    for place, word in enumerate(words):
        if is_missing(word):
            values[place] = np.nan
        elif numeral := read_numeral(word):
            values[place] = [np.inf if value is None else value for value in numeral[:2]]
            symbols.add(numeral.symbol)
    return Readings(cells, dict(zip(".,", values[codes].T, strict=True)), symbols - {""})


def _own_mark(reading: Readings) -> str | None:
    """One stray cell is a slip; more are the column's own custom."""
    return next((mark for mark, count in reading.proof().most_common(1) if count > 1), None)


def _unproven_mark(grid: Grid, place: int, reading: Readings) -> str:
    point, comma = reading.values["."], reading.values[","]
    unclear = np.isfinite(point) & (point != comma)
    if not unclear.any():
        return "."
    record = reading.cells.index[unclear.argmax()]
    cell, as_point, as_comma = reading.cells[record], point[unclear][0], comma[unclear][0]
    doubt = (
        f"{cell!r} on {grid.locate(record)}, column {grid.names[place]!r}, is {as_point:.15g} "
        f'with `decimal="."` but {as_comma:.15g} with `decimal=","`'
    )
    if grid.separator == ";" or ("," in cell and grid.separator != ","):
        raise ValueError(f"{doubt}, and nothing in the file says which. Give one of the two.")
    # Decimals are rarely all three places long where other cells have none.
    if "," in cell or (np.isfinite(point) & ~unclear).any():
        notify(f"{doubt}. It was read as {as_point:.15g}.")
    return "."


def _check(grid: Grid, place: int, reading: Readings, mark: str) -> None:
    name, bad = grid.names[place], np.isinf(reading.values[mark])
    if bad.any():
        record = reading.cells.index[bad.argmax()]
        cell = reading.cells[record]
        reason = f" with the decimal mark {mark!r}" if read_numeral(cell) else ""
        more = f" (nor are {bad.sum() - 1:,} more cells there)" if bad.sum() > 1 else ""
        raise ValueError(
            f"On {grid.locate(record)}, column {name!r}, {cell[:60]!r} is not a finite number"
            f"{reason}{more}. Correct it; or list it in `na_values` if it means missing; or leave "
            "the column out of `columns`."
        )
    if len(reading.symbols) > 1:
        raise ValueError(
            f"Column {name!r} mixes {' and '.join(sorted(reading.symbols))}. Convert it to one "
            "unit, or leave it out of `columns`."
        )
