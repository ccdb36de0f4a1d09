"""Cash flows with their amounts, discount factors and PVs, for the cash-flow reports."""

from dataclasses import dataclass, replace

import numpy as np

from desk.arrays import Bools, Dates, Floats, Ints, Texts, as_dates, ratio, totals
from desk.dates.schedules import AT_END
from desk.pricing.bond_future_marks import marks
from desk.pricing.cashflows.table import CAPLET, CASH, FIXED, FLOATING, MARGIN, NO_CURVE, OPTION, OTHER, Flows
from desk.pricing.claims.valuer import term_values
from desk.pricing.engine import Engine
from desk.pricing.futures_positions import FuturesPositions
from desk.pricing.kernel.discount_terms import Entries, payment_of
from desk.pricing.products.dispatch import resolve
from desk.trades.products import Trait
from desk.trades.table import TradeTable

LEGS = (
    "fixed",
    "floating",
    "other floating",
    "upfront",
    "fee",
    "caplet",
    "premium",
    "margin",
    "option",
)  # indexed by the leg numbers of `cashflows.table`


class PricedFlows:
    """The unpaid flows of some trades in order of payment, each with its `amount`, `discount` factor and `pv`.

    A figure is NaN if the market lacks the fixing, curve or volatility that it needs.
    """

    def __init__(self, trades: TradeTable, engine: Engine, *, principal: bool = False) -> None:
        """With `principal`, each leg of a swap also repays the notional, as a bond would."""
        flows, chains, *_ = resolve(trades, engine.market)
        self._futures = FuturesPositions(trades, engine.market)
        flows = Flows.joined(
            [flows, _margins(self._futures, engine), *(_principals(flows, trades) if principal else ())]
        )
        self.trades, self._engine, self._chains = trades, engine, chains
        self.flows = flows = flows.take(np.lexsort((flows.principal, flows.leg, flows.trade, flows.pay)))
        curves = engine.curves
        self._unknown = flows.unknown(curves.nodes.numbers)
        self._unknown |= (trades.has(Trait.DELIVERS)[flows.trade] | (flows.leg == OPTION)) & ~np.isin(
            flows.discount_curve, curves.nodes.numbers
        )
        self.amount = self._evaluated(flows.amounts())
        rows, gains = marks(trades, engine.market)  # each of these has one flow, which is its margin
        own = np.isin(flows.trade, rows) & ~self._unknown
        self.amount[own] = gains[np.searchsorted(rows, flows.trade[own])]
        self.discount = np.where(
            flows.leg >= MARGIN, 1.0, curves.discount(flows.discount_curve, flows.pay) * flows.credit_factor
        )
        self.pv = self.amount * self.discount

    def unit_amounts(self) -> Floats:
        """Return what each coupon would pay at a rate of 1 (100%)."""
        return self._evaluated(self.flows.unit_coupons(np.arange(len(self.pv))))

    def rates(self) -> Floats:
        """Return the simple rate that each coupon amounts to, with its spread, as a decimal."""
        unit = self.unit_amounts()
        return ratio(self.amount, unit, where=unit != 0)

    def dv01s(self) -> Floats:
        """Return each flow's DV01: its gain in dollars if every rate falls by 1 bp and the spreads hold."""
        present = self.flows.discounted(self.flows.amounts(), self._engine.market.date)
        futures = np.zeros(len(self.trades))
        futures[self._futures.rows] = self._engine.parallel_deltas(self._futures)
        deltas = self._evaluated(present, self._engine.parallel_move)
        return np.where(np.isnan(self.pv), np.nan, -deltas - futures[self.flows.trade])

    def _evaluated(self, entries: Entries, move: Floats | None = None) -> Floats:
        """Return the value of each flow's entries, or with `move` their directional derivative."""
        terms, place = np.unique(entries.term, return_inverse=True)
        each = term_values(terms, self._chains, self._engine.curves, move)
        return np.where(self._unknown, np.nan, totals(entries.row, entries.weight * each[place], len(self._unknown)))


def _margins(futures: FuturesPositions, engine: Engine) -> Flows:
    """Return each unsettled future's gain so far, as an undiscounted flow on its settlement date."""
    gains, settles = futures.gains(engine.market), as_dates([each.settles for each in futures.holdings])
    flows = Flows.of(
        futures.rows, settles[futures.holding], leg=MARGIN, known=np.nan_to_num(gains), missing=np.isnan(gains)
    )
    return flows.take(~futures.settled)


def _principals(flows: Flows, trades: TradeTable) -> list[Flows]:
    """Return notional repayments for both legs. They follow the first floating leg's notional, so they cancel out.

    What is lent, at a forward start or at a step up, is left out. A leg's PV would otherwise be near zero.
    """
    own = flows.take((flows.leg == FLOATING) & ~trades.has(Trait.SECURITY)[flows.trade])
    own = own.take(np.lexsort((own.start, own.trade)))
    following = np.where(np.diff(own.trade, append=-1) == 0, np.roll(own.notional, -1), 0.0)
    own = replace(own, notional=own.notional - following).take(np.abs(own.notional) > np.abs(following))
    rows, is_fra = np.arange(len(own.trade)), (trades.type == "fra")[own.trade]

    def repaid(leg: Ints | int, sign: int) -> Flows:
        amounts = Entries(rows, own.deflator, sign * own.notional * own.deflation)
        return Flows.of(
            own.trade,
            own.pay,
            amounts,
            leg=leg,
            principal=True,
            notional=sign * own.notional,
            missing=own.missing & is_fra,
            discount_curve=own.discount_curve,
            forward_curve=np.where(is_fra, own.forward_curve, NO_CURVE),
            index=np.where(is_fra, own.index, NO_CURVE),
        )

    return [repaid(FLOATING, 1), repaid(np.where(trades.has(Trait.QUOTED_BY_SPREAD), OTHER, FIXED)[own.trade], -1)]


@dataclass(frozen=True, eq=False)
class CashFlows:
    """The unpaid cash flows, as arrays in order of payment.

    Attributes:
        id: The trade's id.
        leg: The leg or the kind of payment, such as "fixed", "floating" or "fee".
        status: One of "known", "part fixed", "projected" and "missing", or "estimated" for a coupon that takes an
            estimated fixing.
        start, end: The accrual period.
        pay: The payment date.
        fixing: The date of the last fixing that the coupon takes, or NaT if it takes none.
        notional: The notional, in dollars.
        rate: The rate with its spread, as a decimal. It is NaN for a flow that is not interest.
        amount: The payment, in dollars to the desk.
        discount: The discount factor of the payment date.
        pv: The present value of the payment.
    """

    id: Texts
    leg: Texts
    status: Texts
    start: Dates
    end: Dates
    pay: Dates
    fixing: Dates
    notional: Floats
    rate: Floats
    amount: Floats
    discount: Floats
    pv: Floats


def cash_flows(priced: PricedFlows) -> CashFlows:
    """Return the priced flows as a report, with each one's leg and status in words."""
    flows, trades = priced.flows, priced.trades
    security, cash = trades.has(Trait.SECURITY)[flows.trade], flows.leg == CASH
    leg = np.array(LEGS, object)[flows.leg]
    is_floor = flows.notional * trades.direction[flows.trade] < 0  # a swap's floor is held by its fixed payer
    leg[(flows.leg == CAPLET) & trades.has_index_limit[flows.trade] & is_floor] = "floorlet"
    leg = np.select(
        [cash & flows.principal, cash & security, flows.principal & security, flows.principal],
        ["price", "accrued", "principal", leg + " principal"],
        leg,
    )
    ahead = flows.forward_curve != NO_CURVE
    status = np.select(
        [np.isnan(priced.amount), flows.estimated, ahead & (flows.run > 0), ahead],
        ["missing", "estimated", "part fixed", "projected"],
        "known",
    )
    rate = priced.rates()
    # A zero-coupon leg's rate is the one that was agreed, not the simple rate that it comes to.
    at_end = (trades.fixed_frequency == AT_END)[flows.trade] & (flows.leg == FIXED) & ~flows.principal
    return CashFlows(
        id=trades.id[flows.trade],
        leg=leg.astype(object),
        status=status.astype(object),
        start=flows.start,
        end=flows.end,
        pay=flows.pay,
        fixing=flows.fixing,
        notional=np.abs(flows.notional),
        rate=np.where(at_end, trades.rate[flows.trade], rate),
        amount=priced.amount,
        discount=priced.discount,
        pv=priced.pv,
    )


@dataclass(frozen=True, eq=False)
class NetFlows:
    """The known and projected cash flows, as arrays netted by payment date.

    Attributes:
        pay: The payment date.
        amount: The net payment, in dollars to the desk.
        pv: Its present value.
    """

    pay: Dates
    amount: Floats
    pv: Floats


def net_flows(engine: Engine, chosen: Bools) -> NetFlows:
    """Return the flows of the trades that the mask `chosen` selects, netted by date.

    They are read from the trades' total weights, so a large book takes little longer than a small one.
    """
    pricer, curves, trades = engine.pricer, engine.curves, engine.trades
    # The weights have any credit spread folded in, and no date for a future or an option, so those trades are resolved
    # to their flows.
    spread = chosen & pricer.valued & ((trades.credit_spread != 0) | trades.has(Trait.LISTED, Trait.EXERCISABLE))
    plain = pricer.weights_of(chosen & ~spread)
    held = plain != 0
    curve, days = payment_of(pricer.book.terms[held])
    pay = as_dates(curves.nodes.date) + days
    pv, apart = (plain * pricer.evaluate(curves).values)[held], PricedFlows(trades.take(spread), engine)
    dates, place = np.unique(np.concatenate([pay, apart.flows.pay]), return_inverse=True)
    amounts, pvs = np.concatenate([pv / curves.discount(curve, pay), apart.amount]), np.concatenate([pv, apart.pv])
    return NetFlows(dates, totals(place, amounts, len(dates)), totals(place, pvs, len(dates)))
