"""Cash flows as weighted sums of a few distinct terms, each exp(a . x) in the log discount factors x.

A term is D(pay) x P(start) / P(end), on a discount curve D and a projection curve P. Its curves and its three
dates, in days from the valuation date, are packed into one integer, so that equal terms are found by sorting.
"""

import datetime as dt
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from desk.arrays import Floats, Ints, days_between
from desk.pricing.curves import Nodes
from desk.pricing.flows import Flows

# Sixteen bits of days span 179 years, more than the calendars do.
_DAY, _CURVE = 0xFFFF, 0x7F
_DISCOUNT_AT, _PAY_AT, _FORWARD_AT, _START_AT = 55, 39, 32, 16

ONE = 0  # the term that is always worth 1


def discount_term(curve: Ints, pay: Ints) -> Ints:
    return curve << _DISCOUNT_AT | pay << _PAY_AT


def growth_term(curve: Ints, start: Ints, end: Ints) -> Ints:
    """P(start) / P(end). Combine it with a discount term by `|`."""
    return curve << _FORWARD_AT | start << _START_AT | end


def payment_of(terms: Ints) -> tuple[Ints, Ints]:
    """Each term's discount curve and payment day."""
    return terms >> _DISCOUNT_AT & _CURVE, terms >> _PAY_AT & _DAY


def exponents(terms: Ints, nodes: Nodes) -> csr_array:
    """The matrix A, terms by nodes, for which the terms are worth exp(A x)."""
    forward_curve = terms >> _FORWARD_AT & _CURVE
    growth = nodes.weights(forward_curve, terms >> _START_AT & _DAY) - nodes.weights(forward_curve, terms & _DAY)
    return csr_array(nodes.weights(*payment_of(terms)) + growth)


@dataclass(frozen=True, eq=False)
class Entries:
    """Row `row` holds `weight` of term `term`. Repeats add up."""

    row: Ints
    term: Ints
    weight: Floats

    def __add__(self, other: "Entries") -> "Entries":
        return Entries(
            np.concatenate([self.row, other.row]),
            np.concatenate([self.term, other.term]),
            np.concatenate([self.weight, other.weight]),
        )

    def matrix(self, rows: int, terms: Ints) -> csr_array:
        """Rows by terms, where `terms` is sorted and has every term that is used."""
        places = self.row.astype(np.int32), np.searchsorted(terms, self.term).astype(np.int32)
        return csr_array((self.weight, places), shape=(rows, len(terms)))


def value_entries(flows: Flows, date: dt.date) -> Entries:
    """The flows' present value, by trade."""
    paid = discount_term(flows.discount_curve, days_between(date, flows.pay))
    size = flows.notional * flows.accrual
    ahead = flows.projected
    # A forward rate is (growth - 1) / accrual: one growth term, less a known amount.
    gearing = size[ahead] / flows.forward_accrual[ahead]
    known = size * flows.rate
    known[ahead] -= gearing
    growth = growth_term(
        flows.forward_curve[ahead],
        days_between(date, flows.forward_start[ahead]),
        days_between(date, flows.forward_end[ahead]),
    )
    return Entries(flows.trade, paid, known) + Entries(flows.trade[ahead], paid[ahead] | growth, gearing)


def annuity_entries(flows: Flows, date: dt.date) -> Entries:
    """What the fixed legs gain in present value for a fixed rate higher by 1, by trade."""
    fixed = ~flows.floating
    paid = discount_term(flows.discount_curve[fixed], days_between(date, flows.pay[fixed]))
    return Entries(flows.trade[fixed], paid, flows.notional[fixed] * flows.accrual[fixed])
