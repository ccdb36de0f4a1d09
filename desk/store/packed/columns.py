"""Columns of figures and names as compressed bytes. Packing loses nothing; `rounded` is what makes a figure short.

The bytes are a checksum, the length of a header, the header, and then each column's own zlib stream, so one column can
be read without the rest. Books hold these bytes, so a later release may add a `Form` but can never change one.
"""

import json
import struct
import zlib
from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from desk.arrays import Floats, Ints

UNITS = 100_000  # to the dollar, so a rounded figure is a whole number of thousandths of a cent
_LARGEST = 2**51 / UNITS  # dollars; a float has no digits to spare above this
_WORD = np.dtype("<u8")
_NUMBER = struct.Struct("<I")


class Form(StrEnum):
    """How a column's cells become 64-bit words."""

    FLOAT = "float"  # the float's own bits
    FIXED = "fixed"  # a whole number of `UNITS`
    STEPS = "steps"  # an integer's difference from the one before it
    LABELS = "labels"  # the cell's place in the list of the column's distinct values


class Labels(NamedTuple):
    """A column that has few distinct values, such as portfolios or dates. Row `i` is `values[codes[i]]`."""

    values: Sequence[Any]
    codes: Ints

    @classmethod
    def of(cls, cells: Sequence[Any]) -> "Labels":
        places = {value: at for at, value in enumerate(dict.fromkeys(cells))}
        return cls(list(places), np.fromiter(map(places.__getitem__, cells), np.int64, len(cells)))

    def tolist(self) -> list[Any]:
        return list(map(self.values.__getitem__, self.codes.tolist()))


Column = Labels | NDArray[Any]


def rounded(figures: Floats, order: Ints) -> Floats:
    """Round dollars to whole `UNITS`, so that each figure, and the sum of any run in `order`, is within one of them.

    Plain rounding errs the same way on like trades, and 100,000 of those could be 50 cents out. So what one figure
    loses is carried on to the next. A zero stays zero.
    """
    if not (np.abs(figures) < _LARGEST).all():
        return figures
    scaled = figures[order] * UNITS
    whole = np.rint(scaled)
    found = np.empty(len(figures))
    found[order] = (whole + np.diff(np.rint(np.cumsum(scaled - whole)), prepend=0.0)) / UNITS
    return found


def pack(columns: Mapping[str, Column]) -> bytes:
    """Return columns of equal length as bytes. A date among the labels becomes ISO text."""
    header, streams, rows = {}, [], 0
    for name, column in columns.items():
        form, words = _words_of(column)
        rows = len(words)
        if form is Form.FIXED and not words.any():
            continue
        streams.append(_compressed(words))
        header[name] = [form, len(streams[-1]), column.values if isinstance(column, Labels) else None]
    head = zlib.compress(json.dumps([rows, header], default=str).encode())
    body = b"".join([_NUMBER.pack(len(head)), head, *streams])
    return _NUMBER.pack(zlib.crc32(body)) + body


class Packed:
    """Packed columns, which are unpacked one at a time. Bytes that are not whole raise ValueError."""

    def __init__(self, data: bytes) -> None:
        view, size = memoryview(data), _NUMBER.size
        if len(data) < 2 * size or _NUMBER.unpack_from(data)[0] != zlib.crc32(view[size:]):
            raise ValueError("its figures are missing, or do not match their checksum")
        start = 2 * size + _NUMBER.unpack_from(data, size)[0]
        rows, header = json.loads(zlib.decompress(view[2 * size : start]))
        self.rows: int = rows
        self._columns: dict[str, tuple[Form, memoryview, Any]] = {}
        for name, (form, length, labels) in header.items():
            self._columns[name] = Form(form), view[start : start + length], labels
            start += length

    def labels(self, name: str) -> Labels:
        _, stream, values = self._columns[name]
        return Labels(values, _expanded(stream, self.rows).view("<i8"))

    def has_figures(self, name: str) -> bool:
        """Return whether a column is stored. One of zeros is not, and nor is one that a later release adds."""
        return name in self._columns

    def numbers(self, name: str) -> NDArray[Any]:
        if not self.has_figures(name):
            return np.zeros(self.rows)
        form, stream, _ = self._columns[name]
        words = _expanded(stream, self.rows)
        if form is Form.FLOAT:
            return words.view("<f8")
        signed = (words >> 1).view("<i8") ^ -(words & 1).view("<i8")
        return signed / UNITS if form is Form.FIXED else np.cumsum(signed)


def _words_of(column: Column) -> tuple[Form, NDArray[np.uint64]]:
    if isinstance(column, Labels):
        return Form.LABELS, column.codes.astype(_WORD)
    if column.dtype.kind == "i":
        return Form.STEPS, _unsigned(np.diff(column, prepend=0))
    if (np.abs(column) < _LARGEST).all() and np.array_equal((units := np.rint(column * UNITS)) / UNITS, column):
        return Form.FIXED, _unsigned(units.astype(np.int64))
    return Form.FLOAT, column.astype("<f8").view(_WORD)


def _unsigned(integers: Ints) -> NDArray[np.uint64]:
    """Map 0, -1, 1, -2 and so on to 0, 1, 2, 3, so that a small loss has as many leading zeros as a small gain."""
    return ((integers << 1) ^ (integers >> 63)).astype(_WORD)


def _compressed(words: NDArray[np.uint64]) -> bytes:
    """Compress a bit for each word, which says if it is zero, then the others' first bytes, their second, and so on.

    The low bytes of real figures are noise, and the high bytes are nearly all alike, so each gets a code of its own.
    """
    filled = words != 0
    width = (int(words.max(initial=0)).bit_length() + 7) // 8
    planes = words[filled].view(np.uint8).reshape(-1, _WORD.itemsize).T[:width]
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    parts = (packer.compress(each.tobytes()) + packer.flush(zlib.Z_BLOCK) for each in (np.packbits(filled), *planes))
    return b"".join(parts) + packer.flush()


def _expanded(stream: memoryview, rows: int) -> NDArray[np.uint64]:
    data, flags = np.frombuffer(zlib.decompress(stream), np.uint8), (rows + 7) // 8
    words = np.zeros(rows, _WORD)
    if len(data) > flags:
        filled = np.unpackbits(data[:flags], count=rows).view(bool)
        cells = np.zeros((np.count_nonzero(filled), _WORD.itemsize), np.uint8)
        for at, plane in enumerate(data[flags:].reshape(-1, len(cells))):
            cells[:, at] = plane
        words[filled] = cells.view(_WORD)[:, 0]
    return words
