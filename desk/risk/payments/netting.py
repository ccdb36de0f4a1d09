"""The net amount for each date and counterparty, and the cash that moves each way under its agreement."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from desk.arrays import Ints, Texts
from desk.market.credit import Agreement
from desk.risk.credit.exposure import NO_AGREEMENT, has_counterparty_risk
from desk.risk.payments.legs import MISSING, STATUSES, LegPayments
from desk.trades.table import TradeTable

DESK, COUNTERPARTY, ISSUER = "desk", "counterparty", "issuer"


class PaymentPart(NamedTuple):
    """One leg's payment, which is a part of a net amount.

    Attributes:
        id: The trade's id.
        leg: The leg or the kind of payment, such as "fixed", "floating", "premium", "fee" or "bond principal".
        start, end: The accrual period, or None for a payment that is not interest.
        notional: The notional that the interest is on, in dollars, or None.
        rate: The simple rate that the interest comes to, as a decimal, or None. An FRA's is its fixing.
        cents: The payment to the desk, in whole cents. It is None if the status is "missing".
        amount: The same in dollars.
        status: One of "known", "estimated" (it takes an estimated fixing), "projected" and "missing".
        lacks: What a missing amount needs, as text.
        corrects: The date of the earlier payment that this one tops up or refunds, or None if it is no correction.
    """

    id: str
    leg: str
    start: dt.date | None
    end: dt.date | None
    notional: float | None
    rate: float | None
    cents: int | None
    amount: float | None
    status: str
    lacks: str
    corrects: dt.date | None = None


class _Source(NamedTuple):
    """The payments of every net amount, in order, with each one's trade id."""

    legs: LegPayments
    ids: Texts


@dataclass(frozen=True)
class NetPayment:
    """All that is due on one date between the desk and one counterparty. Amounts are None if a part is missing.

    Attributes:
        date: The payment date.
        counterparty: Its name. It is "" for trades that have none, and for the issuers of bonds.
        from_issuer: Whether these are bonds' coupons and principal, which come from their issuers.
        cents: The net amount to the desk, in whole cents. It is exactly the sum of the parts' cents.
        amount: The same in dollars.
        payer: Who owes the net amount: "desk", "counterparty" or "issuer". It is "" if that is zero or unknown.
        netting: Whether the counterparty's agreement nets its trades. Otherwise each trade is settled on its own.
        receives, pays: The dollars that move to the desk, and from it, after that netting. Neither is negative.
        status: The most doubtful status among the parts, or "incomplete" if one is missing.
        trades: The ids of the trades behind it.
        corrections: The dollars of `amount` that correct earlier payments. It is None if no part does so.
        parts: Each leg's payment.
    """

    date: dt.date
    counterparty: str
    from_issuer: bool
    netting: bool
    status: str
    cents: int | None
    receives: float | None
    pays: float | None
    _source: _Source = field(repr=False, compare=False)
    _rows: slice = field(repr=False, compare=False)

    @property
    def amount(self) -> float | None:
        return None if self.cents is None else self.cents / 100

    @property
    def payer(self) -> str:
        if not self.cents:
            return ""
        return DESK if self.cents < 0 else ISSUER if self.from_issuer else COUNTERPARTY

    @property
    def trades(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self._source.ids[self._rows].tolist()))

    @property
    def corrections(self) -> float | None:
        legs = self._source.legs
        cents = legs.cents[self._rows][~np.isnat(legs.corrects[self._rows])]
        return int(cents.sum()) / 100 if len(cents) and self.cents is not None else None

    @property
    def parts(self) -> tuple[PaymentPart, ...]:
        legs = self._source.legs
        columns = legs.kind, legs.start, legs.end, legs.notional, legs.rate, legs.cents, legs.status, legs.lacks
        return tuple(map(_part, *(each[self._rows].tolist() for each in (self._source.ids, *columns, legs.corrects))))


def _part(*cells: Any) -> PaymentPart:
    name, kind, start, end, notional, rate, cents, status, lacks, corrects = cells
    cents, amount = (None, None) if status == MISSING else (cents, cents / 100)
    notional, rate = (None if each != each else each for each in (notional, rate))
    return PaymentPart(name, kind, start, end, notional, rate, cents, amount, STATUSES[status], lacks, corrects)


def net_payments(
    legs: LegPayments, versions: TradeTable, agreements: Mapping[str, Agreement]
) -> tuple[NetPayment, ...]:
    """Return the net amounts in order of date and counterparty.

    The legs of one trade are always netted. Different trades are netted only under an agreement with netting, and
    never if they are securities or listed options, which settle outside it.
    """
    if not len(legs.pay):
        return ()
    names = sorted({"", *versions.counterparty.tolist()}, key=lambda name: (name.casefold(), name))
    issuers, nets = len(names), np.array([*(agreements.get(name, NO_AGREEMENT).netting for name in names), False])
    party = np.where(legs.from_issuer, issuers, _numbered(versions.counterparty, names)[legs.version])
    trade = _numbered(versions.id, list(dict.fromkeys(versions.id.tolist())))[legs.version]
    settlement = np.where(nets[party] & has_counterparty_risk(versions)[legs.version], -1, trade)
    order = np.lexsort((trade, settlement, party, legs.pay))
    legs, party, settlement = legs.take(order), party[order], settlement[order]

    starts, settlements = _run_starts(legs.pay, party), _run_starts(legs.pay, party, settlement)
    settled, firsts = np.add.reduceat(legs.cents, settlements), np.searchsorted(settlements, starts)
    received, paid = (np.add.reduceat(np.maximum(sign * settled, 0), firsts) for sign in (1, -1))
    columns = legs.pay[starts], party[starts], np.maximum.reduceat(legs.status, starts), received, paid, starts
    source, stops = _Source(legs, versions.id[legs.version]), [*starts[1:].tolist(), len(party)]
    found = []
    for date, at, status, gets, gives, first, stop in zip(*(each.tolist() for each in columns), stops, strict=True):
        facts = date, "" if at == issuers else names[at], at == issuers, bool(nets[at])
        if status == MISSING:
            found.append(NetPayment(*facts, "incomplete", None, None, None, source, slice(first, stop)))
        else:
            amounts = gets - gives, gets / 100, gives / 100
            found.append(NetPayment(*facts, STATUSES[status], *amounts, source, slice(first, stop)))
    return tuple(found)


def _numbered(texts: Texts, names: list[str]) -> Ints:
    """Return the place of each text among the names."""
    places = {name: at for at, name in enumerate(names)}
    return np.array([places[each] for each in texts.tolist()], np.int64)


def _run_starts(*columns: NDArray[Any]) -> Ints:
    """Return the first row of each run of rows that agree in every column."""
    return np.flatnonzero(np.append(True, np.logical_or.reduce([each[1:] != each[:-1] for each in columns])))
