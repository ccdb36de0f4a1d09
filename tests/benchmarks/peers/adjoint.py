"""Value the book in QuantLib-Risks, which gets the whole ladder from one adjoint sweep of its tape.

This script runs in that library's own environment. It reads `inputs.plain_data` and writes its results, as JSON.
"""

import json
import statistics
import sys
import time

import QuantLib_Risks as ql
from quantlib_book import QuantLibBook
from xad.adj_1st import Real, Tape


def revalued(tape, book, swaps, values):
    """Return the seconds from new quoted values to every PV and the ladder, and then those figures."""
    started, quotes = time.perf_counter(), [Real(value) for value in values]
    tape.registerInputs(quotes)
    # This forgets the last run's operations and keeps the tape's slots. `clearAll` would hand out again the slots that
    # the swaps still hold, and the ladder would then be wrong with no error.
    tape.newRecording()
    book.fit(quotes)
    pvs = [swap.NPV() for swap in swaps]
    total = sum(pvs)
    tape.registerOutput(total)
    total.derivative = 1.0
    tape.computeAdjoints()
    ladder = [quote.derivative * move for quote, move in zip(quotes, book.basis_points, strict=True)]
    return time.perf_counter() - started, [pv.value for pv in pvs], ladder


def main():
    given = json.load(sys.stdin)
    with Tape() as tape:
        book = QuantLibBook(ql, given)
        first = [book.swap(given["swaps"][0])]
        curve = statistics.median(revalued(tape, book, first, values)[0] for values in given["edits"])
        swaps = first + [book.swap(terms) for terms in given["swaps"][1:]]
        seconds, pvs, ladders = zip(*(revalued(tape, book, swaps, values) for values in given["edits"]), strict=True)
    found = {"curve_seconds": curve, "seconds": statistics.median(seconds), "pvs": pvs, "ladders": ladders}
    json.dump(found, sys.stdout)


if __name__ == "__main__":
    main()
