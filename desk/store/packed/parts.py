"""The parts in which a close is stored, and how they are made from its record and its trades' columns."""

import json
import zlib
from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import Any

import numpy as np

from desk.arrays import Ints
from desk.store.packed.columns import UNITS, Column, Labels, pack, rounded
from desk.store.tables import PNL

GROUP = ("portfolio", "counterparty", "hedge")  # what the sums are kept by
LABELLED = ("type", *GROUP, "live", "next_payment")
# The next day's P&L and cash are measured from these. Were they rounded, it would find corrections that nobody made.
_EXACT = ("pv", "cash_to_date")
_MARKS = ("quotes", "smiles", "parameters")
_FEW = 200  # trades; rounding so few would save less than the record takes, so all their figures are kept exactly
_WORTH_SUMMING = 10  # trades to a group, on average; with fewer, the trades themselves are quick enough to add up


class Part(StrEnum):
    """The values are stored in books, so they can never change."""

    MARKS = "marks"  # JSON: the record's quotes and parameters, which are all that VaR reads of 500 closes
    RECORD = "record"  # JSON: the curves, the ladder, the cash, the risk report and the rest
    IDS = "ids"  # JSON: how many trade ids the closes before it have listed, and those that it adds to the list
    TRADES = "trades"  # columns, with a row for each trade. An id is its place in that list
    SUMS = "sums"  # columns: the trades' P&L by `GROUP`, so that a year's P&L need not read every trade's


def parts_of(record: Mapping[str, Any], trades: Mapping[str, Sequence[Any]], ids: dict[str, int]) -> dict[Part, bytes]:
    """Return a close's parts. `ids` has the place of each id that is listed so far, and gains the new ones."""
    marks = {key: each for key, each in record.items() if key in _MARKS}
    rest = {key: each for key, each in record.items() if key not in _MARKS}
    parts, listed = {Part.MARKS: pack_json(marks), Part.RECORD: pack_json(rest)}, len(ids)
    if new := [name for name in dict.fromkeys(trades["id"]) if name not in ids]:
        ids.update((name, at) for at, name in enumerate(new, listed))
        parts[Part.IDS] = pack_json([listed, new])
    labels = {name: Labels.of(trades[name]) for name in LABELLED}
    first_rows, group = groups_of([labels[name] for name in GROUP])
    figures = {name: np.array(cells, float) for name, cells in trades.items() if name not in ("id", *LABELLED)}
    if is_rounded := len(group) > _FEW:
        order = np.argsort(group, kind="stable")
        figures = {name: cells if name in _EXACT else rounded(cells, order) for name, cells in figures.items()}
    places = np.fromiter(map(ids.__getitem__, trades["id"]), np.int64, len(group))
    parts[Part.TRADES] = pack({"id": places, **labels, **figures})
    if is_rounded and len(group) >= _WORTH_SUMMING * len(first_rows):
        sums: dict[str, Column] = {name: Labels(labels[name].values, labels[name].codes[first_rows]) for name in GROUP}
        parts[Part.SUMS] = pack(
            sums | {name: np.rint(np.bincount(group, figures[name]) * UNITS) / UNITS for name in PNL}
        )
    return parts


def groups_of(keys: Sequence[Labels]) -> tuple[Ints, Ints]:
    """Return the first row of each distinct combination of the keys, and the number of each row's combination."""
    combined = np.ravel_multi_index([each.codes for each in keys], [len(each.values) or 1 for each in keys])
    _, first_rows, group = np.unique(combined, return_index=True, return_inverse=True)
    return first_rows, group


def pack_json(value: object) -> bytes:
    return zlib.compress(json.dumps(value, default=str, allow_nan=False, separators=(",", ":")).encode(), 9)


def unpack_json(data: bytes) -> Any:
    try:
        return json.loads(zlib.decompress(data))
    except zlib.error:
        raise ValueError("its bytes are missing, or do not match their checksum") from None
