"""Tables as CSV that pandas, R and spreadsheets all read as it was meant."""

import csv
import re
from pathlib import Path
from typing import IO, Any

import pandas as pd

# Before 3.1, pandas can miss the last digit of a float unless asked not to.
_PANDAS = tuple(int(part) for part in pd.__version__.split(".")[:2])
EXACT_FLOATS: dict[str, Any] = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}
_FORMULA_START = re.compile(r"[\t\r]|\s*[-=+@]")
_PLAIN_NUMBER = re.compile(r"[-+](?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")


def guard(text: str) -> str:
    """An apostrophe before what a spreadsheet would run, or what would read as missing."""
    return f"'{text}" if _needs_guard(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _needs_guard(text) else text


def write_csv(table: pd.DataFrame, target: Path | IO[str], header: bool = True) -> None:
    """The columns, after the index unless that only counts the rows."""
    levels = index_columns(table.index)
    columns = [*levels, *(table.iloc[:, place] for place in range(table.shape[1]))]
    names = [guard(str(column.name)) if column.name is not None else "" for column in columns]
    cells = pd.DataFrame({place: _guarded(column).array for place, column in enumerate(columns)})
    # The csv module leaves a lone carriage return unquoted before Python 3.13.
    text = [names, *(cells[place] for place in cells if cells[place].dtype == object)]
    has_return = any(isinstance(cell, str) and "\r" in cell for part in text for cell in part)
    cells.to_csv(
        target,
        header=names if header else False,
        index=False,
        lineterminator="\n",
        quoting=csv.QUOTE_NONNUMERIC if has_return else csv.QUOTE_MINIMAL,
    )


def index_columns(index: pd.Index) -> list[pd.Series]:
    if isinstance(index, pd.RangeIndex):
        return []
    return [index.get_level_values(level).to_series() for level in range(index.nlevels)]


def _needs_guard(text: str) -> bool:
    # Leading apostrophes are looked past, which is what lets `unguard` undo this exactly.
    bare = text.lstrip("'")
    return not bare or bool(_FORMULA_START.match(bare) and not _PLAIN_NUMBER.fullmatch(bare))


def _guarded(column: pd.Series) -> pd.Series:
    if column.dtype.kind in "biufM":
        return column

    def as_cell(value: Any) -> Any:
        return None if pd.isna(value) is True else guard(str(value))

    return pd.Series([as_cell(value) for value in column.astype(object)], dtype=object)
