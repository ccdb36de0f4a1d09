"""Read a row's line of shorthand as a level: on the market date, and on an earlier date that it is compared with."""

from desk.errors import InputError
from desk.market.indexes import TREASURY
from desk.market.market import Market
from desk.pricing.engine import Engine
from desk.risk.levels import Level
from desk.text import quoted
from desk.trades.products import Trait, has_trait
from desk.workflows.entry.requests import read_request
from desk.workflows.open_book.names import KINDS, Names

NO_NAMES: Names = {kind: {} for kind in KINDS}
_HOLIDAYS = 7  # the days by which weekends and holidays can move a tenor's dates


def level_of(line: str, engine: Engine, names: Names) -> tuple[Level, tuple[str, ...]]:
    """Return a line's level, with the other ways in which the line could be meant. Any size or side is ignored."""
    request = read_request(line, engine, names, level_only=True)
    if request.level and amortises(request.level):  # a mortgage's notionals need the par rate, which that left out
        request = read_request(line, engine, names)
    for leg in request.legs:
        # The ticket takes an unknown word for a new counterparty, and asks before it books. The board books nothing,
        # so a misspelt word would be passed over for good.
        if (name := leg.trade.counterparty) and name not in names["counterparty"]:
            raise InputError(f"{quoted(name)} is neither a word of shorthand nor a known counterparty", "line")
    if request.level is None or request.unwinding:
        raise InputError(
            "the board has no level for an option, a floating-rate note, a list or an unwind; use the ticket", "line"
        )
    return request.level, tuple(request.questions)


def amortises(level: Level) -> bool:
    return any(getattr(leg.terms, "notional_steps", ()) for leg in level.legs)


def level_then(line: str, today: Level, engine: Engine, names: Names) -> Level:
    """Return what the line meant on another date, on the index that it has today.

    The main index changes over a long history, and a LIBOR rate must not pass for an earlier SOFR rate.
    """
    level = level_of(line, engine, names)[0]
    if _indexes(level) != (wanted := _indexes(today)):
        level = level_of(f"{line} {' '.join(sorted(wanted))}", engine, names)[0]
    return level


def level_to_compare(line: str, today: Level, days_ago: int, engine: Engine, names: Names) -> Level:
    """Return the level from which a row's change is measured: the same tenor, or the same dates or contract.

    A line such as `imm 5y` or `reds` names other dates once a roll has passed. That jump is no move of the market, so
    today's legs are kept. A spread over Treasuries is over each day's own benchmark, or cheapest bond.
    """
    level = level_then(line, today, engine, names)
    if len(level.legs) != len(today.legs):
        return today
    if any(has_trait(leg.terms.type, Trait.SECURITY, Trait.DELIVERS) for leg in today.legs):
        return level
    moves = ((new.terms.last_day - old.terms.last_day).days for new, old in zip(today.legs, level.legs, strict=True))
    return level if all(-_HOLIDAYS <= each <= days_ago + _HOLIDAYS for each in moves) else today


def reads_alike(first: Market, second: Market) -> bool:
    """Return whether every line has the same legs in both markets, as it has when only prices differ."""
    return first is second or (
        first.same_flows(second) and first.baskets == second.baskets and _issues(first) == _issues(second)
    )


def _indexes(level: Level) -> set[str]:
    return {index for leg in level.legs if (index := getattr(leg.terms, "index", ""))}


def _issues(market: Market) -> list[object]:
    """Return the Treasuries that are quoted, among which are the benchmarks."""
    quotes = market.quotes.items()
    return [(name, each.start, each.end, each.coupon) for name, each in quotes if each.curve == TREASURY]
