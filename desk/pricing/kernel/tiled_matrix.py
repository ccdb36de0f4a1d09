"""A sparse matrix [trade, term], stored as small dense tiles so that its products run on the processor's vector units.

Swaps that roll on the same day hold the same discount terms for as long as both run, whatever their amounts. Call
such rows a *family*. Sixteen rows of a family, over only the columns that they use, make an almost dense *tile*:

    row      terms of the family ->
    10 years x x x x x x x x x x
    9 years  x x x x x x x x x 0
    9 years  x x x x x x x x x 0

A sparse product looks up a term for every entry. A tile looks each up once for all its rows, and BLAS multiplies it by
several vectors in the time that it takes to read it. The families only guide the layout: any matrix gives the right
product, and the rows that would leave a tile mostly empty stay in a sparse matrix.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import bsr_array, csr_array

from desk.arrays import Floats, Ints, ragged
from desk.pricing.kernel.two_threads import in_two_threads

_HEIGHT = 16  # rows in a tile; taller tiles are multiplied faster, but hold more zeros
_LEAST_FILL = 0.3  # the share of a tile's cells that must be entries
_WIDTHS_PER_DOUBLING = 4  # widths are rounded up, so that a few calls of matmul serve all the tiles
_CACHE_LINE = 64  # bytes
_TILES_AT_ONCE = 500  # it bounds the memory that measuring the tiles takes
_TELLING_ENTRIES = (1, 3, 5, 7, 11, 19)  # the positions in a row of the entries whose terms tell its family


class Stack(NamedTuple):
    """The tiles of one width."""

    tiles: slice  # their numbers
    terms: Ints  # [tile, column]
    weights: Floats  # [tile, column, row]


class TiledMatrix:
    """Multiplies a sparse matrix by a few vectors at once. The product of row i is at position `slots[i]`."""

    def __init__(self, matrix: csr_array) -> None:
        rows = _rows_by_tile(matrix)
        widths = _widths(matrix, rows)
        entries = np.where(rows >= 0, np.diff(matrix.indptr)[rows], 0).sum(axis=1)
        dense = (widths > 0) & (entries >= _LEAST_FILL * _HEIGHT * widths)
        widths = _rounded_up(widths) * dense
        cells, self.stacks, order = _aligned_zeros(widths.sum() * _HEIGHT), list[Stack](), list[Ints]()
        for width in np.unique(widths[dense]).tolist():
            own, first = rows[widths == width], sum(each.size for each in order) // _HEIGHT
            weights, cells = np.split(cells, [own.size * width])
            self.stacks.append(_stack(matrix, own, first, weights.reshape(len(own), width, _HEIGHT)))
            order.append(own.ravel())
        self.stacks.sort(key=lambda stack: -stack.weights.size)  # with the smallest last, two threads end together
        rest = rows[~dense][rows[~dense] >= 0]
        self.rest, self._tiles = matrix[rest], int(dense.sum())
        placed = np.concatenate([*order, rest])
        self.slots: Ints = np.empty(matrix.shape[0], np.int64)
        self.slots[placed[placed >= 0]] = np.flatnonzero(placed >= 0)

    def times(self, vectors: Floats) -> Floats:
        """Return the products [vector, slot] with each column of `vectors` [term, vector]."""
        count, in_tiles = vectors.shape[1], self._tiles * _HEIGHT
        products = np.empty((count, in_tiles + self.rest.shape[0]))
        by_tile = products[:, :in_tiles].reshape(count, self._tiles, _HEIGHT).transpose(1, 0, 2)

        def multiply(job: Stack | int) -> None:
            """Multiply a stack by all the vectors, or the sparse rows by the vector of this number."""
            if isinstance(job, Stack):
                np.matmul(picked(vectors, job.terms).transpose(0, 2, 1), job.weights, out=by_tile[job.tiles])
            else:
                products[job, in_tiles:] = self.rest @ vectors[:, job]

        in_two_threads(multiply, [*range(count), *self.stacks])
        return products


def picked(values: Floats, places: Ints) -> Floats:
    """Return `values[places]` in half the time. Every place must be in range, since none is checked."""
    return values.take(places, axis=0, mode="wrap")


def _aligned_zeros(count: int) -> Floats:
    """Return zeros that start on a cache line, so that no load of a tile's column straddles two."""
    zeros = np.zeros(count + _CACHE_LINE)
    return zeros[-zeros.ctypes.data % _CACHE_LINE // zeros.itemsize :][:count]


def _rows_by_tile(matrix: csr_array) -> Ints:
    """Return the rows [tile, place] of each tile, or -1 for an empty place. A tile's rows are of one family."""
    lengths, columns = np.diff(matrix.indptr), np.append(matrix.indices, np.int32(-1))
    keys = np.array([columns[np.where(at < lengths, matrix.indptr[:-1] + at, -1)] for at in _TELLING_ENTRIES])
    # In this order each family is together, from its longest row to its shortest.
    order = np.lexsort([lengths, *keys[::-1]])[::-1]
    keys = keys[:, order]
    starts_family = ((keys[:, 1:] != keys[:, :-1]) & (keys[:, 1:] >= 0)).any(axis=0)
    sizes = np.diff([0, *np.flatnonzero(starts_family) + 1, len(order)])
    family, place = ragged(sizes)
    room = -(-sizes // _HEIGHT) * _HEIGHT
    rows = np.full(room.sum(), -1)
    rows[(np.cumsum(room) - room)[family] + place] = order
    return rows.reshape(-1, _HEIGHT)


def _blocks(matrix: csr_array, rows: Ints) -> bsr_array:
    """Return these tiles in block form, in which a block is one column of one tile."""
    chosen = matrix[rows[rows >= 0]]
    starts = chosen.indptr[np.append(0, np.cumsum(rows >= 0))]
    return csr_array((chosen.data, chosen.indices, starts), (rows.size, matrix.shape[1])).tobsr((_HEIGHT, 1))


def _widths(matrix: csr_array, rows: Ints) -> Ints:
    """Return the number of distinct columns in each tile."""
    batches = np.array_split(rows, len(rows) // _TILES_AT_ONCE + 1)
    return np.concatenate([np.diff(_blocks(matrix, batch).indptr) for batch in batches])


def _rounded_up(widths: Ints) -> Ints:
    """Return each width as the next of 1, 2, ... 8, 10, 12, 14, 16, 20, 24 and so on."""
    step = np.maximum(2 ** np.log2(np.maximum(widths, 1)).astype(np.int64) // _WIDTHS_PER_DOUBLING, 1)
    return -(-widths // step) * step


def _stack(matrix: csr_array, rows: Ints, first: int, weights: Floats) -> Stack:
    """Return the stack of these tiles, numbered from `first`, and fill in its `weights`, which start as zeros."""
    blocks, terms = _blocks(matrix, rows), np.zeros(weights.shape[:2], np.int64)
    tile, column = ragged(np.diff(blocks.indptr))
    terms[tile, column], weights[tile, column] = blocks.indices, blocks.data[:, :, 0]
    return Stack(slice(first, first + len(rows)), terms, weights)
