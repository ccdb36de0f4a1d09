"""Quote a package or an unwind: one read-back, one level, one profit and one net ladder, with its legs' doubts."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from desk.errors import InputError
from desk.market.checks import finite, one_of
from desk.pricing.engine import Engine
from desk.risk.analytics.options import Premiums
from desk.risk.credit.exposure import Credit
from desk.risk.deals import Profit, valued_alone
from desk.risk.levels import BP, BP_PER_UNIT, PERCENT, NoMidError, mark_of
from desk.risk.valuation import Valuation
from desk.text import counted, exact, figure, listed
from desk.trades.table import as_row
from desk.trades.trade import Trade
from desk.workflows.entry.packages.marking import at_level
from desk.workflows.entry.packages.phrase import Names
from desk.workflows.entry.packages.request import Kind, Request
from desk.workflows.entry.packages.shapes import shape_of
from desk.workflows.entry.packages.unwinds import is_traded_out
from desk.workflows.entry.strategies.premiums import per_unit
from desk.workflows.entry.typed_terms import Draft
from desk.workflows.trading.deal_questions import FAR_BP, OFF_BP, in_whose_favour, off_market, unsided_caution
from desk.workflows.trading.deals import NO_SIZE, Deal, deal_of, far_premium, over_limit
from desk.workflows.trading.option_deals import (
    off_premium,
    package_premiums,
    premium_headline,
    premium_text,
    solved_premium,
)
from desk.workflows.trading.option_risks import option_risks
from desk.workflows.trading.two_way import TwoWay, convention_of
from desk.workflows.trading.unwind_fees import Termination, terminations
from desk.workflows.wording.trades import in_words


@dataclass(frozen=True)
class PackageDeal:
    """A priced package, list of deals or unwind that has not been booked.

    Attributes:
        kind: What it is, such as "switch", "fly", "spreadover", "options", "list" or "unwind".
        name: What a trader calls it, such as "2s10s".
        words: The package and each of its legs, read back as text.
        legs: The trades that it would book, each priced as a `Deal`.
        level: The level that it is dealt at, in `unit`, or None if it has none, as a list has not.
        mid: The market's level, or None.
        unit: One of "bp", "percent", "price" and "premium_bp", or "" if it has no level.
        premiums: What a buyer of a package of options pays, as dealt and at the market, or None for other packages.
        fee: The termination fees of an unwind, in dollars to the desk, or None if it ends no trade.
        valuation: The net PV, ladder and cash flows of all that it changes in the book.
        profit: The desk's profit. `running` is in basis points of the level.
        doubts, cautions, questions, two_way, carry_bp, roll_bp: These are as for a `Deal`.
    """

    request: Request
    headline: str  # the first sentences of `words`
    leg_words: tuple[str, ...]  # its other lines: one for each leg, after the leg's number
    legs: tuple[Deal, ...]
    level: float | None
    mid: float | None
    valuation: Valuation
    profit: Profit
    doubts: tuple[str, ...]
    cautions: tuple[str, ...]
    questions: tuple[str, ...]
    ends: tuple[Termination, ...] = ()
    two_way: TwoWay | None = None
    carry_bp: float | None = None
    roll_bp: float | None = None
    premiums: Premiums | None = None

    @property
    def kind(self) -> str:
        return self.request.kind.value

    @property
    def name(self) -> str:
        return self.request.name

    @property
    def unit(self) -> str:
        if self.premiums:
            return convention_of(self.request).unit
        return self.request.level.unit if self.request.level else ""

    @property
    def words(self) -> str:
        return "\n".join([self.headline, *self.leg_words])

    @property
    def fee(self) -> float | None:
        return round(sum(each.fee for each in self.ends), 2) if self.ends else None

    @property
    def unsided(self) -> bool:
        return not self.request.sided


def price_request(request: Request, engine: Engine, names: Names, credit: Credit) -> Deal | PackageDeal:
    """Price and check any request. This needs no store, so any thread may call it."""
    if request.kind is Kind.OUTRIGHT:
        deal = deal_of(request.legs[0], engine, names, credit)
        return deal if request.sized else replace(deal, unsided=True, doubts=(), cautions=(*deal.cautions, NO_SIZE))
    ends = terminations(request, engine)
    # The credit limit is checked once, for all the legs together, since they offset each other.
    # So is the premium of a package of options.
    has_premium = request.kind is Kind.OPTIONS
    drafts = (replace(each, premium_is_shared=has_premium) for each in booked_by(request))
    legs = tuple(deal_of(each, engine, names, Credit({}, {})) for each in drafts)
    trades = [*(each.offset for each in ends), *(each.trade for each in legs)]
    valuation = valued_alone([replace(each, id=f"leg {at}") for at, each in enumerate(trades, 1)], engine)
    mid = mark_of(request.level, engine, None).level if request.level else None
    level = mid if request.dealt is None else request.dealt
    dollars = sum(each.gain for each in ends) + sum(each.profit.dollars for each in legs)
    profit = Profit(dollars, _edge_bp(request, level, mid), math.nan)
    first = len(ends) + 1
    doubts = [*_merged((each.doubts for each in legs), first), *_repeated(legs, first)]
    asked = [*request.questions, *_merged((each.questions for each in legs), first), *_at_mid(request)]
    premiums = package_premiums(legs) if has_premium else None
    if premiums:
        unit = per_unit(trades[0])
        level, mid = premiums.dealt / unit, premiums.fair / unit if valuation.complete else None
        doubts += (far := list(far_premium(premiums, as_row(trades[0]))))
        if not far and not request.legs[0].at_own_price:
            asked += off_market(as_row(trades[0]), profit, 0.0, premiums)
    elif ends and request.dealt is not None and not request.level:
        asked += off_premium(request, profit, engine)
    if ends and abs(profit.running) > OFF_BP:
        away = f"it is {figure(abs(profit.running), 1)} bp from mid, which is ${figure(abs(dollars))}"
        if abs(profit.running) > FAR_BP:
            doubts.append(f"{away} {in_whose_favour(profit)}")
        elif not request.legs[0].at_own_price:
            asked.append(f"{away} {in_whose_favour(profit)}")
    if valuation.complete:
        doubts += over_limit([each.trade for each in legs], engine, credit)
    cautions = [*_unsaid(request), *request.cautions, *_merged((each.cautions for each in legs), first), *asked]
    if not legs:  # otherwise the legs' own cautions say that the market is stale
        cautions += valuation.warnings
    leg_words = *map(_ending_words, ends), *(each.words for each in legs)
    option_risks(valuation)  # now, and not on the window's thread
    return PackageDeal(
        request,
        " ".join(
            [premium_headline(request, premiums) if premiums else _headline(request, level, ends), *request.notes]
        ),
        tuple(f"{number}. {text}" for number, text in enumerate(leg_words, 1)),
        legs,
        level,
        mid,
        valuation,
        profit,
        tuple(doubts) if request.sized else (),
        tuple(dict.fromkeys(cautions)),
        tuple(asked),
        ends,
        premiums=premiums,
    )


def solved_level(request: Request, unknown: str, target: float, unit: str, engine: Engine, names: Names) -> Request:
    """Return the package at the level that makes the desk `target`, in dollars or in basis points running."""
    if request.kind is Kind.OPTIONS:
        return solved_premium(request, unknown, target, unit, engine)
    unit, target = one_of(unit, ("dollars", "running"), "unit"), finite(target, "profit")
    if not request.level or unknown not in ("rate", "spread", "price"):
        raise InputError("only the level of a package that has one can be solved for, as its rate", "solve")
    if (mid := (mark := mark_of(request.level, engine, None)).level) is None:
        raise NoMidError(mark.problem, request.name, "profit")
    one_bp = -request.side_sign / BP_PER_UNIT[request.level.unit]

    def better_by(bp: float) -> Request:
        return replace(at_level(request, request.side, round(mid + bp * one_bp, 6), engine), sided=request.sided)

    if unit == "dollars":  # the profit is linear in the level
        near, far = (price_request(better_by(bp), engine, names, Credit({}, {})).profit.dollars for bp in (0, 1))
        target = (target - near) / (far - near)
    return better_by(target)


def booked_by(request: Request) -> list[Draft]:
    """Return the legs that become new trades. An unwind's others are terminations."""
    return [each for each in request.legs if not request.unwinding or is_traded_out(each.trade)]


def level_text(level: float, unit: str) -> str:
    """Return a level with its unit, as in 41.50 bp or 4.2100%."""
    if unit == BP:
        return f"{exact(round(level, 3), 2)} bp"
    return exact(round(level, 5), 4) + ("%" if unit == PERCENT else "")


def _edge_bp(request: Request, level: float | None, mid: float | None) -> float:
    """Return how far the level is from mid in the desk's favour, in basis points."""
    if not request.level or level is None or mid is None:
        return math.nan
    return (mid - level if request.side_sign > 0 else level - mid) * BP_PER_UNIT[request.level.unit]


def _headline(request: Request, level: float | None, ends: Sequence[Termination]) -> str:
    at = ""
    if request.level and level is not None:
        shown = level if request.dealt is not None or request.level.unit != BP else round(level, 2)
        at = f" at {'mid, ' * (request.dealt is None)}{level_text(shown, request.level.unit)}"
    if request.kind is Kind.LIST and not request.sized:
        return "A list of levels."
    if request.kind is Kind.LIST:
        return f"A list of {counted(len(request.legs), 'trade')}, whose profit and risk are netted."
    if unwinding := request.unwinding:
        part = f"{100 * unwinding.share:.4g}% of " if unwinding.share < 1 else ""
        if request.dealt is not None and not request.level:
            at = f" at a premium of {premium_text(request, request.dealt)}"
        words = f"The desk unwinds {part}{'the package ' * unwinding.of_package}{request.name}{at or ' at mid'}."
        if ends:
            words += f" {_fee_words(sum(each.fee for each in ends), ends[0])}."
        if (
            unwinding.of_package and at and request.level
        ):  # a package that has lost a leg has another level than it was dealt at
            shape = shape_of([as_row(each) for each in unwinding.trades])
            words += f" The level is of {f'the {shape.name}' if shape else unwinding.trades[0].id}, which it holds."
        return words
    what = f"the {request.name} {request.kind}" if request.kind in (Kind.SWITCH, Kind.FLY) else request.name
    if request.kind is Kind.SWITCH:
        what += ", a steepener," if request.side_sign > 0 else ", a flattener,"
    if not request.sided:
        return f"{request.name} is{at}."
    return f"The desk {request.side}s {what}{at}."


def _fee_words(fee: float, end: Termination) -> str:
    return f"It {'receives' if fee >= 0 else 'pays'} a fee of ${figure(abs(fee))} on {end.paid_on}"


def _ending_words(end: Termination) -> str:
    part = f"${figure(end.notional)} of " if end.notional else ""
    fee = f"${figure(abs(end.fee))} {'to' if end.fee >= 0 else 'from'} the desk"
    return f"End {part}{end.trade.id}, for {fee}: {in_words(as_row(end.trade))}"


def _unsaid(request: Request) -> Iterator[str]:
    if request.kind is not Kind.LIST and not request.sided:
        yield unsided_caution(request.side)
    if not request.sized:
        yield NO_SIZE


def _at_mid(request: Request) -> Iterator[str]:
    if request.dealt is None and request.level and request.sized and request.sided and not request.unwinding:
        yield "no level is given, so it is dealt at mid; to mean that, write mid"


def _merged(remarks: Iterable[Sequence[str]], first: int) -> Iterator[str]:
    """Yield each of the legs' remarks once, with the numbers of the legs that it is about, unless that is all."""
    about, legs = dict[str, list[str]](), list(remarks)
    for number, texts in enumerate(legs, first):
        for text in texts:
            about.setdefault(text, []).append(str(number))
    for text, numbers in about.items():
        is_of_all = len(numbers) == len(legs) and first == 1
        yield text if is_of_all else f"as for leg{'s' * (len(numbers) > 1)} {listed(numbers)}, {text}"


def _repeated(legs: Sequence[Deal], first: int) -> Iterator[str]:
    """Yield a doubt for each leg that is the same as an earlier one, as when a line is pasted twice."""
    seen: dict[Trade, int] = {}
    for number, leg in enumerate(legs, first):
        if (earlier := seen.setdefault(leg.trade, number)) != number:
            yield f"leg {number} looks like a duplicate of leg {earlier}"
