"""Time a quote edit on the book of unlike swaps, beside QuantLib with automatic differentiation and by bumping.

`python -m tests.benchmarks.peers.headline [--swaps N]` runs it alone.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import QuantLib as ql

from desk import Desk
from desk.internals import internals
from tests.benchmarks.peers.environment import NAME, VERSION, NoPeerError, peer_python
from tests.benchmarks.peers.inputs import plain_data
from tests.benchmarks.peers.quantlib_book import QuantLibBook
from tests.benchmarks.unlike_book import EDITED, unlike_book

SAMPLE = 3_000  # swaps that the peers value
EDITS = [{EDITED[0]: round(EDITED[1] - 0.005 * ticks, 3)} for ticks in range(1, 8)]
WIDEST_GAP = 0.01  # dollars in a PV, and dollars a basis point in the ladder


class PeerRun(NamedTuple):
    """What a peer found on the sample, after each of the first few edits."""

    curve_seconds: float  # the part of `seconds` that does not grow with the book
    seconds: float
    pvs: list  # [edit, swap]
    ladders: list  # [edit, quote]

    def scaled_up(self, count):
        """Return the seconds that `count` swaps would take."""
        return self.curve_seconds + (self.seconds - self.curve_seconds) * count / len(self.pvs[0])


def by_adjoint(given):
    """Raise NoPeerError if QuantLib-Risks cannot be installed."""
    command = peer_python(), "-E", "-B", Path(__file__).with_name("adjoint.py")
    done = subprocess.run(command, input=json.dumps(given), stdout=subprocess.PIPE, text=True, check=True)
    return PeerRun(**json.loads(done.stdout))


def by_bumping(given):
    """Value the swaps after the first edit, and again with each quote's rate 1 bp higher."""
    book, values = QuantLibBook(ql, given), np.array(given["edits"][0])
    markets = [values, *(values + np.diag(book.basis_points))]

    def revalued(swaps):
        started, found = time.perf_counter(), []
        for market in markets:
            book.fit(market.tolist())
            found.append([swap.NPV() for swap in swaps])
        return time.perf_counter() - started, np.array(found)

    curve_seconds = revalued([])[0]
    seconds, pvs = revalued([book.swap(terms) for terms in given["swaps"]])
    return PeerRun(curve_seconds, seconds, [pvs[0]], [(pvs[1:] - pvs[0]).sum(axis=1)])


def gaps(peer, name, desk, method):
    """Return the largest gaps in a PV and in the ladder, or stop the benchmark if either is too wide.

    Our PVs come from the whole book, by the path that is timed.
    """
    in_pvs, in_ladders = [], []
    for edit, pvs, ladder in zip(EDITS, peer.pvs, peer.ladders, strict=False):
        ours = desk.what_if(edit, method=method)
        in_pvs.append(ours.trades.pv[: len(pvs)] - pvs)
        in_ladders.append(np.subtract([row.delta for row in ours.only(ours.trades.id[: len(pvs)]).ladder], ladder))
    found = np.abs(in_pvs).max(), np.abs(in_ladders).max()
    if not all(gap <= WIDEST_GAP for gap in found):
        sys.exit(f"{name} differs by ${found[0]:,.2f} in a PV and ${found[1]:,.2f} in the ladder, so no time compares.")
    return found


def median(act, count):
    seconds = []
    for step in range(count):
        started = time.perf_counter()
        act(step)
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds)


def arrays_read(portfolio):
    """Return the arrays that grow with the book, and that every PV and delta are worked out from."""
    if not portfolio.is_tiled:
        matrix = portfolio.parts[0].values
        return [matrix.data, matrix.indices]
    tiled = portfolio.tiling.tiles.values
    in_tiles = [each for stack in tiled.stacks for each in (stack.terms, stack.weights)]
    return [*in_tiles, tiled.rest.data, tiled.rest.indices, tiled.slots]


def our_seconds(desk):
    """Return the seconds to the ladder, to every figure (at first, once tiled, on one thread), and to read arrays."""

    def edit(step):
        return desk.what_if(EDITS[step % len(EDITS)])

    def in_full(step):
        after = edit(step)
        return after.ladder, after.trades.pv, after.trades.delta

    ladder, first, full = median(lambda step: edit(step).ladder, 300), median(in_full, 2), median(in_full, 500)
    with patch("desk.pricing.kernel.two_threads._HELPER", None):
        alone = median(in_full, 200)
    arrays = arrays_read(internals(desk).session.current_engine().unchecked_pricer.book)
    whole_numbers = [each.view(f"i{each.itemsize}") for each in arrays]
    return ladder, first, full, alone, median(lambda _: [each.max(initial=0) for each in whole_numbers], 100)


def headline_rows(book):
    with Desk.open(book) as desk:
        whole = desk.valuation()
        count, (ladder, first, full, alone, reading) = len(whole.trades), our_seconds(desk)
        given = plain_data(whole.only(whole.trades.id[:SAMPLE]), EDITS)
        rows = [
            ("Quote edit to the ladder", f"{1e3 * ladder:.1f} ms"),
            ("Quote edit to the ladder, every PV and every delta", f"{1e3 * full:.1f} ms"),
            ("The same on one thread", f"{1e3 * alone:.1f} ms"),
            ("The same on the first two edits, before the book is tiled", f"{1e3 * first:.1f} ms"),
            ("Only reading those arrays from memory", f"{1e3 * reading:.1f} ms"),
        ]
        peers = (
            (f"{NAME} {VERSION}", "by automatic differentiation", by_adjoint, "analytic"),
            (f"QuantLib {ql.__version__}", "bumping each quote", by_bumping, "blip"),
        )
        for name, how, run, method in peers:
            try:
                peer = run(given)
            except NoPeerError as error:
                rows.append((f"{name}, {how}", f"Not run, because it could not be installed: {error}"))
                continue
            seconds, (pv_gap, ladder_gap) = peer.scaled_up(count), gaps(peer, name, desk, method)
            rows += [
                (f"{name}, {how}, scaled up from {len(given['swaps']):,} swaps", f"{seconds:,.2f} s"),
                (f"Times faster than {name}", f"{seconds / full:,.0f}"),
                ("Largest gap from it in a PV; in the ladder", f"${pv_gap:.5f}; ${ladder_gap:.5f}"),
            ]
    return f"{count:,} unlike swaps", rows


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--swaps", type=int, default=100_000)
    with tempfile.TemporaryDirectory() as folder:
        title, rows = headline_rows(unlike_book(Path(folder), parser.parse_args().swaps))
    print(title, *(f"{what}: {figure}" for what, figure in rows), sep="\n")


if __name__ == "__main__":
    main()
