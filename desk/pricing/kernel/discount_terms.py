"""Discount terms: the few distinct building blocks of which every cash flow's PV is a weighted sum.

A discount term is a discount factor D(pay) times a *factor*. The factor is 1 for a known amount, or the growth P(start)
/ P(end) on a projection curve. For example, a floating coupon on a notional N has the PV N D(pay) P(start) / P(end) - N
D(pay), which is two terms with the weights N and -N. Any other factor is a numbered *chain* (a sum or product of
forward rates) or *claim* (an option payoff): see `rate_chains`.

A term's curve numbers, and its dates in days from the valuation date, are packed into one 64-bit integer. Trades that
share dates then share terms, and sorting finds the duplicates.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from desk.arrays import Bools, Floats, Ints, numbered

# The bit masks of a day and of a curve number. Sixteen bits of days span 179 years, which is more than the calendars
# cover.
_DAY, _CURVE = 0xFFFF, 0x7F
# The lowest bit of each packed field. The growth's end day starts at bit 0.
_DISCOUNT_AT, _PAY_AT, _FORWARD_AT, _START_AT = 55, 39, 32, 16
_FACTOR = (1 << _PAY_AT) - 1

ONE = 0  # the packed term, or factor, whose value is always 1
CHAIN = 1 << 62  # CHAIN | n is the factor of chain n; a term with this bit sorts after all the others


def discount_term(curve: Ints, pay: Ints) -> Ints:
    """Pack the discount factor of each curve number and payment day. Attach a factor to the result with `|`."""
    return curve << _DISCOUNT_AT | pay << _PAY_AT


def growth_factor(curve: Ints | int, start: Ints, end: Ints) -> Ints:
    """Pack the factor P(start) / P(end) on a projection curve. Days count from the valuation date."""
    return curve << _FORWARD_AT | start << _START_AT | end


def payment_of(terms: Ints) -> tuple[Ints, Ints]:
    """Unpack each term's discount curve number and payment day."""
    return terms >> _DISCOUNT_AT & _CURVE, terms >> _PAY_AT & _DAY


def growth_of(terms: Ints) -> tuple[Ints, Ints, Ints]:
    """Unpack each term's projection curve number, start day and end day. All three are zero for a chain."""
    factor = np.where(terms >= CHAIN, ONE, terms)
    return factor >> _FORWARD_AT & _CURVE, factor >> _START_AT & _DAY, factor & _DAY


def chain_of(terms: Ints) -> Ints:
    """Unpack the chain number of each term. The result has a meaning only where the CHAIN bit is set."""
    return terms & _FACTOR


@dataclass(frozen=True, eq=False)
class Entries:
    """A sparse matrix of rows by discount terms, in coordinate form.

    Entry i says that row `row[i]` holds `weight[i]` units of `term[i]`. Repeated entries add up. A row is whatever the
    caller is summing: a cash flow, a trade or a quote.
    """

    row: Ints
    term: Ints
    weight: Floats

    @classmethod
    def joined(cls, parts: Sequence["Entries"]) -> "Entries":
        return cls(
            np.concatenate([np.empty(0, np.int64), *(part.row for part in parts)]),
            np.concatenate([np.empty(0, np.int64), *(part.term for part in parts)]),
            np.concatenate([np.empty(0), *(part.weight for part in parts)]),
        )

    @classmethod
    def constants(cls, rows: Ints, weights: Floats) -> "Entries":
        """Return entries for known amounts that are not discounted."""
        return cls(rows, np.full(len(rows), ONE), weights)

    def __add__(self, other: "Entries") -> "Entries":
        return Entries.joined([self, other])

    def take(self, kept: Bools) -> "Entries":
        return Entries(self.row[kept], self.term[kept], self.weight[kept])

    def moved(self, rows: Ints) -> "Entries":
        """Return the entries renumbered, so that row i becomes row `rows[i]`."""
        return Entries(rows[self.row], self.term, self.weight)

    def scaled(self, by_row: Floats) -> "Entries":
        """Return the entries with the weights of row i multiplied by `by_row[i]`."""
        return Entries(self.row, self.term, self.weight * by_row[self.row])

    def matrix(self, rows: int, terms: Ints) -> csr_array:
        """Return the matrix [row, term]. `terms` must be sorted, and must include every term of the entries."""
        places = self.row.astype(np.int32), np.searchsorted(terms, self.term).astype(np.int32)
        return csr_array((self.weight, places), shape=(rows, len(terms)))


def matrices_of(parts: Sequence[Entries], rows: int) -> tuple[Ints, list[csr_array]]:
    """Return the distinct terms of all the parts, sorted, and each part's matrix [row, term] over those terms."""
    terms, places = numbered(np.concatenate([part.term for part in parts]))
    columns = np.split(places, np.cumsum([len(part.term) for part in parts[:-1]]))
    return terms, [
        csr_array((part.weight, (part.row.astype(np.int32), own)), shape=(rows, len(terms)))
        for part, own in zip(parts, columns, strict=True)
    ]


NO_ENTRIES = Entries.joined([])
