"""The events in a booked trade's life, such as amendment and exercise. An event leaves earlier dates unchanged."""

import datetime as dt
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from desk.arrays import as_dates, one_date
from desk.dates.calendars import check_year
from desk.errors import InputError
from desk.internals import internals
from desk.market.checks import a_date, finite, label
from desk.market.currencies import BOOK_CURRENCY
from desk.market.fixings import named_fixings
from desk.market.market import Market
from desk.pricing.engine import Engine
from desk.pricing.estimates import estimates_used
from desk.risk.analytics.exercise_decisions import Decision, decisions, early_decision
from desk.risk.baskets import with_its_bond
from desk.risk.valuation import Valuation
from desk.store.trade_log import Change, TradeLog
from desk.text import figure, listed, quoted
from desk.trades.delivery import Exercisable, delivered, last_exercise
from desk.trades.options import CancellableSwap, FutureOption
from desk.trades.products import PRODUCTS, Trait, has_trait
from desk.trades.swaps import Fra, Swap
from desk.trades.table import TradeTable, as_row, trade_of
from desk.trades.terms import PHYSICAL, DollarTerms, Terms, defaults
from desk.trades.trade import CANCELLED, EXERCISED, EXPIRED, TERMINATED, Trade
from desk.workflows.entry.typed_terms import NEW
from desk.workflows.open_book.names import NameBook, as_known, new_name_cautions
from desk.workflows.open_book.session import Session
from desk.workflows.trading.deal_questions import leg_alone
from desk.workflows.wording.trades import in_words
from desk.workflows.wording.versions import EXERCISE, REDO, changes_since, reversal, standing

_FACTS = ("trade_date", "portfolio", "counterparty")
_FEE_LAG = 2  # New York business days
# An event raises a doubt if its fee is this far from fair, or if it ends less than this much notional.
_FAR_FEE, _SMALLEST_PART = 0.005, 1_000  # a share of the notional, and dollars


def amended(trade: Trade, changes: Mapping[str, Any]) -> Trade:
    """Return the trade with changes. The key `terms` replaces all its terms, and any other key replaces one field."""
    terms: Terms = changes.get("terms", trade.terms)
    if not isinstance(terms, Terms):
        raise InputError("terms must be a product's, such as a Swap", "terms")
    own = {name: value for name, value in changes.items() if name not in (*_FACTS, "terms")}
    for name in own:
        if name not in defaults(terms.__class__):
            raise InputError(f"this {terms.noun} has no term {quoted(name)}", name)
    facts = {name: changes[name] for name in _FACTS if name in changes}
    return replace(trade, terms=replace(terms, **own) if own else terms, **facts)


def usual_fee_date(market: Market, date: dt.date) -> dt.date:
    """Return the day on which the fee of an event on `date` is paid, unless another is agreed."""
    return one_date(market.setup.calendars[BOOK_CURRENCY.payment_calendar].advance(as_dates(date), _FEE_LAG))


def no_such_trade(name: str, log: TradeLog) -> InputError:
    """Return the refusal of an id that no trade has. If it is a package's, it names the legs."""
    if name and (legs := log.legs_of(name)):
        return InputError(
            f"{name} is a package; unwind, cancel or undo it, or name one of its legs, {listed(legs, 6)}", "id"
        )
    return InputError(f"the book has no trade {quoted(name)}", "id")


class OvertakenError(InputError):
    """An amendment was refused because another change to the trade was saved first."""


class Lifecycle:
    """Works out one event on one trade, as a `Change` for the caller to save.

    Make it inside the transaction that will save the change, so that it starts from the trade's latest version. Fees
    are in dollars, and are positive when the desk receives them.
    """

    def __init__(self, session: Session, trade_id: str, date: dt.date | str | None, reason: str = "") -> None:
        self._session, self._reason = session, label(reason, "reason")
        self.date = session.engine.market.date if date is None else a_date(date, "date")
        check_year(self.date, "date")
        versions = session.book.log.versions([trade_id]).get(trade_id)
        if not versions:
            raise no_such_trade(trade_id, session.book.log)
        self.trade = trade_of(versions[-1].change.row)
        self._versions = versions
        self._last = next(reversed(standing(versions)), None)
        # The event's method fills these in: notes for the user to read, and doubts, which are reasons to confirm it.
        self.notes: list[str] = []
        self._told_of_estimates = False
        self.doubts: list[str] = []
        self.questions: list[str] = []  # notes that a person is asked to confirm, and a script is not
        self.booked: Trade | None = None  # the new trade that an exercise delivers
        self._dated = date is not None

    def require_unchanged(self, seen: Trade) -> None:
        """Raise OvertakenError, saying who changed what, if the trade is no longer as it was `seen`."""
        if self.trade != seen:
            news = "; then ".join(changes_since(self._versions, as_row(seen)))
            raise OvertakenError(f"{seen.id} has been changed since this amendment was begun: {news}")

    def amend(self, changes: Mapping[str, Any], seen: Trade | None = None) -> Change:
        """Return the amendment. Refuse it if the trade has changed since `seen`, the version that the user edited."""
        self.require_unchanged(seen or self.trade)
        self._require_live("amended")
        changes = with_its_bond(self.trade.terms, changes, self._session.engine)
        return self._change(amended(self.trade, changes), "amend")

    def cancel(self) -> Change:
        if self.trade.status == CANCELLED:
            raise InputError(f"{self.trade.id} is already cancelled", "id")
        return self._change(replace(self.trade, status=CANCELLED), "cancel")

    @property
    def was_exercised(self) -> bool:
        return self.trade.status == EXERCISED

    def reverse(self) -> Change:
        """Return the change that undoes the trade's latest event, or that restores a booking which was undone."""
        if not self._last:  # the booking itself was undone, so restore it
            return Change(self._versions[-2].change.row, REDO, None, self._reason)
        if len(standing(self._versions)) == 1:
            raise InputError(f"{self.trade.id} has no event since its booking; to take it out, cancel it", "id")
        return reversal(self._versions, self._reason)

    def terminate(
        self, notional: float | None = None, fee: float | None = None, paid_on: dt.date | str | None = None
    ) -> Change:
        """Return the termination of `notional`, or of the whole trade. The fee defaults to its market value."""
        after, part = self._terminated(notional)
        if notional is not None and part < _SMALLEST_PART:
            self.doubts.append(f"it ends only ${figure(part)} of the notional")
        if fee is None:
            fee = self._fair_fee(after, paid_on)
        elif self._valuation(self.trade).complete:
            self.notes.append(f"the market value of what ends is {figure(fair := self._fair_fee(after, paid_on))}")
            self._doubt_fee(finite(fee, "fee") - fair, part)
        else:
            self.doubts.append("the fee cannot be checked against the market")
        return self._change(self._with_fee(after, fee, paid_on), "terminate")

    def exercise(self, fee: float | None = None, paid_on: dt.date | str | None = None) -> Change:
        """Return the exercise of an option.

        Physical delivery leaves the new trade in `booked`, except that a cancellable swap is cut short instead. Cash
        settlement records `fee`, which is by default the exercise value.
        """
        terms = self._exercisable("exercised")
        try:
            given = delivered(terms, self.date)
        except InputError as error:
            raise InputError(f"{self.trade.id}: {error}", error.field) from None
        decision = self._decision()
        if decision.exercises is False and decision.date == self.date:
            why = f"exercise is worth ${figure(decision.exercise_value)} to its holder"
            why += f", and waiting ${figure(decision.waiting_value)}"
            if isinstance(terms, FutureOption):
                why = f"it gives up the time value that is left until {terms.expiry}: {why}"
            self.doubts.append("it is not in the money" if decision.final else why)
        if given and getattr(terms, "delivery", PHYSICAL) == PHYSICAL:
            if fee is not None or paid_on:
                raise InputError(f"{self.trade.id} is not settled in cash, so its exercise has no fee", "fee")
            if isinstance(terms, CancellableSwap):
                return self._change(replace(self.trade, terms=given), EXERCISE)
            self.booked = Trade(NEW, given, self.date, self.trade.portfolio, self.trade.counterparty).resolved(
                self._session.engine.market.setup
            )
            self.notes.append(f"it books this: {in_words(as_row(self.booked))}")
            return self._change(replace(self.trade, status=EXERCISED), EXERCISE)
        after = replace(self.trade, status=EXERCISED)
        if fee is None:
            if decision.exercise_value is None or decision.date != self.date:
                raise InputError(
                    f"{self.trade.id} has no exercise value on {self.date}; give the cash as the fee", "fee"
                )
            per_dollar = (
                self._complete_valuation(self._with_fee(after, 1e6, paid_on)).pv - self._complete_valuation(after).pv
            ) / 1e6 or 1.0
            fee = round(decision.exercise_value * (1 if decision.holder == "desk" else -1) / per_dollar, 2)
        return self._change(self._with_fee(after, fee, paid_on), EXERCISE)

    def expire(self) -> Change:
        """Return the change that records that an option lapsed unexercised."""
        terms = self._exercisable("left to expire")
        if not has_trait(terms.type, Trait.EXPIRES):
            raise InputError(f"{self.trade.id} runs on unless it is cancelled, so there is nothing to record", "id")
        if self.date < (last := last_exercise(terms)):
            raise InputError(f"{self.trade.id} can be exercised until {last}; to end it sooner, terminate it", "date")
        if (decision := self._decision()).exercises:
            self.doubts.append(f"it is in the money by ${figure(decision.exercise_value)}")
        return self._change(replace(self.trade, status=EXPIRED), "expire")

    def _exercisable(self, verb: str) -> Exercisable:
        """Return a live option's terms. If no date was given, move an overdue event back to the last exercise date."""
        self._require_live(verb)
        if not isinstance(terms := self.trade.terms, Exercisable):
            raise InputError(f"{self.trade.id} is a {terms.noun}, which cannot be {verb}", "id")
        if not self._dated and has_trait(terms.type, Trait.EXPIRES):
            self.date = min(self.date, last_exercise(terms))
        if self.trade.trade_date and self.date < self.trade.trade_date:
            raise InputError(f"{self.trade.id} was traded on {self.trade.trade_date}, after {self.date}", "date")
        return terms

    def _decision(self) -> Decision:
        """Return what the option's holder should do, and add a doubt if the market cannot tell."""
        engine, terms = internals(self._valuation(self.trade)).engine, self.trade.terms
        early = isinstance(terms, FutureOption) and self.date < terms.last_day
        (found,) = [early_decision(engine)] if early else decisions(engine, dt.date.max)
        if found.exercises is None:
            self.doubts.append(f"it cannot be checked against the market of {self.date}")
        return found

    def _doubt_fee(self, gain: float, notional: float) -> None:
        if abs(gain) > _FAR_FEE * notional:
            self.doubts.append(f"at that fee the desk {'gains' if gain > 0 else 'loses'} ${figure(abs(gain))}")

    def _terminated(self, notional: float | None) -> tuple[Trade, float]:
        """Return the trade after a full or partial termination, and the notional that ends."""
        terms = self._running("terminated", Trait.TERMINABLE)
        whole = float(self._valuation(self.trade).trades.outstanding[0])
        part = whole if notional is None else finite(notional, "notional")
        if notional is not None and not 0 < part <= whole + 0.005:
            raise InputError(
                f"the notional to end must be above zero, and at most the ${figure(whole)} outstanding", "notional"
            )
        if part >= whole - 0.005:
            return replace(self.trade, status=TERMINATED), whole
        changes: dict[str, Any] = {"notional": round(terms.notional * (1 - part / whole), 2)}
        if steps := getattr(terms, "notional_steps", ()):
            changes["notional_steps"] = [(date, round(level * (1 - part / whole), 2)) for date, level in steps]
        return amended(self.trade, changes), part

    def novate(self, counterparty: str, fee: float = 0.0, paid_on: dt.date | str | None = None) -> Change:
        """Return the change that moves the trade to another counterparty."""
        self._doubt_fee(finite(fee, "fee"), self._running("novated", Trait.NOVATABLE).notional)
        known = NameBook(self._session).all()["counterparty"]
        after = replace(self.trade, counterparty=as_known(counterparty, known))
        self.questions += new_name_cautions(after.counterparty, known)
        if after.counterparty in ("", self.trade.counterparty):
            raise InputError("a novation needs a new counterparty", "counterparty")
        return self._change(self._with_fee(after, fee, paid_on), "novate")

    def reset(self, paid_on: dt.date | str | None = None) -> Change:
        """Return the change that moves the rate or spread to par, with the fee that leaves the PV unchanged."""
        after = self._at_market()
        return self._change(self._with_fee(after, self._fair_fee(after, paid_on), paid_on), "reset")

    def _at_market(self) -> Trade:
        """Return the trade at its par rate or spread, to 0.01 bp. The par level ignores any upfront payment."""
        terms = self._running("reset", Trait.TERMINABLE, Trait.RESETTABLE)
        if not has_trait(terms.type, Trait.RESETTABLE):
            raise InputError(f"{self.trade.id} is a {terms.noun}, which cannot be reset", "id")
        no_upfront = {"upfront": 0.0} if "upfront" in PRODUCTS[terms.type].fields else {}
        par = float(self._complete_valuation(amended(self.trade, no_upfront)).trades.par_rate[0])
        if math.isnan(par):
            raise InputError(f"{self.trade.id} has no par rate on {self.date}, so it cannot be reset", "id")
        changes: dict[str, Any] = {"spread" if has_trait(terms.type, Trait.QUOTED_BY_SPREAD) else "rate": round(par, 6)}
        return amended(self.trade, changes | ({"rate_steps": ()} if isinstance(terms, Swap) else {}))

    def _fair_fee(self, after: Trade, paid_on: dt.date | str | None) -> float:
        """Return the fee to the desk that gives `after` the same PV as the trade has now."""
        before, bare = self._complete_valuation(self.trade).pv, self._complete_valuation(after).pv
        # A fee that is paid on the event's date is in no PV, so its discount factor comes out as zero. Use 1.
        discount = (self._complete_valuation(self._with_fee(after, 1e6, paid_on)).pv - bare) / 1e6 or 1.0
        return round((before - bare) / discount, 2)

    def _pay_date(self, paid_on: dt.date | str | None) -> dt.date:
        calendar = self._session.engine.market.setup.calendars[BOOK_CURRENCY.payment_calendar]
        if not paid_on:
            return usual_fee_date(self._session.engine.market, self.date)
        calendar.check(date := a_date(paid_on, "paid_on"), "paid_on")
        if date < self.date:
            raise InputError(f"the fee cannot be paid on {date}, before the event on {self.date}", "paid_on")
        return date

    def _with_fee(self, trade: Trade, fee: float, paid_on: dt.date | str | None) -> Trade:
        date, fees = self._pay_date(paid_on), dict(trade.fees)
        fees[date] = round(fees.get(date, 0.0) + finite(fee, "fee"), 2)
        return replace(trade, fees=tuple(sorted((date, amount) for date, amount in fees.items() if amount)))

    def _require_live(self, verb: str) -> None:
        if self.trade.status:
            since = f" from {self._last.date}" if self._last and self._last.date else ""
            raise InputError(
                f"{self.trade.id} is {self.trade.status}{since}, so it cannot be {verb}; undo that first", "id"
            )

    def _running(self, verb: str, *traits: Trait) -> DollarTerms:
        """Return the terms of a trade that is running on the event's date, if its product has any of the traits."""
        self._require_live(verb)
        trade, terms = self.trade, self.trade.terms
        if not (has_trait(terms.type, *traits) and isinstance(terms, DollarTerms)):
            advice = "; trade it the other way" if has_trait(terms.type, Trait.SECURITY, Trait.LISTED) else ""
            raise InputError(f"{trade.id} is a {terms.noun}, which cannot be {verb}{advice}", "id")
        if trade.trade_date and self.date < trade.trade_date:
            raise InputError(
                f"{trade.id} was traded on {trade.trade_date}, so it cannot be {verb} on {self.date}", "date"
            )
        if self.date >= (end := terms.effective if isinstance(terms, Fra) else terms.last_day):
            raise InputError(f"{trade.id} ended on {end}, so it cannot be {verb} on {self.date}", "date")
        return terms

    def _valuation(self, trade: Trade) -> Valuation:
        """Value one trade on the market of the event's date."""
        engine = self._session.engine
        if self.date != engine.market.date:
            engine = Engine.of(self._session.book.market(self.date, like=engine.market), TradeTable.of([]))
        return Valuation(engine.with_only(TradeTable.of([trade.resolved(engine.market.setup)]))).only(trade.id)

    def _complete_valuation(self, trade: Trade) -> Valuation:
        """Value one trade on the market of the event's date, and refuse if it has no value."""
        if not (valuation := self._valuation(trade)).complete:
            raise InputError(f"{trade.id} has no market value: {valuation.problems[0].reason}", "fee")
        if (used := estimates_used(internals(valuation).engine)) and not self._told_of_estimates:
            self.notes.append(f"its market value rests on an estimate of {named_fixings(used.fixings)}")
            self._told_of_estimates = True
        return valuation

    def _change(self, after: Trade, event: str) -> Change:
        """Return the change to `after`. Refuse one that changes nothing, or that predates the trade's latest event."""
        last, dealt = self._last, self.trade.trade_date
        if last and last.date and self.date < last.date:
            raise InputError(
                f"{self.trade.id} has a later event, on {last.date}; date this one no earlier, or undo that one", "date"
            )
        row = as_row(after.resolved(self._session.engine.market.setup))
        if row == as_row(self.trade):
            raise InputError(f"that changes nothing in {self.trade.id}")
        if self.trade.package:
            self.notes.append(leg_alone(self.trade))
        # A correction made on the day of the deal holds from the start, even one to the trade date.
        from_start = event in ("amend", "cancel") and dealt and self.date <= dealt and not (last and last.date)
        return Change(row, event, None if from_start else self.date, self._reason)
