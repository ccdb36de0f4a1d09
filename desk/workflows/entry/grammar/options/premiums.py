"""An option's premium in basis points, cents or percent of its notional, and the words that mark one in dollars."""

import math
import re

from desk.files.cells import amount
from desk.market.market import Market
from desk.workflows.entry.grammar.options.context import (
    OPTION_CONTRACT,
    PAID_FOR,
    STRIKE,
    has_several_strikes,
    is_an_option,
)
from desk.workflows.entry.grammar.rules import NUMBER, Part, Role, Rule, Said, has, rest_of
from desk.workflows.entry.grammar.sizes import UNIT, size_of
from desk.workflows.entry.typed_options import FORWARD_PREMIUM

_IN_BP = "the premium, in bp of the notional"
_BP = "bps?|bips?|basis points?"
_PREMIUM = "premium|prem|up-?front|cost|fee"
_AFTER_PAY = "(?:(?<=pay )|(?<=pays )|(?<=paid )|(?<=paying ))"
_DOLLARS = rf"\$?[0-9]+(?:,[0-9]{{3}})*(?:\.[0-9]+)? ?(?:{UNIT}|m)|\$[0-9,]+|[0-9]+(?:,[0-9]{{3}})+"
_SIZE = re.compile(rf"(?<!\S)(?!(?:[12369]|12|18|24|36)m )({_DOLLARS})(?!\S)")  # but not a usual term in months
_MOST_OF_THE_SIZE = 0.25  # a larger amount is no premium
_BUSINESS_DAYS = 252  # in a year, as dealers convert a daily volatility
_HIGHEST_STRIKE = 50  # percent


def _in_bp(match: re.Match[str], _: Market) -> Said | None:
    return {"premium": f"{match[1]}bp"} if is_an_option(match.string) else None


def _in_cents(match: re.Match[str], market: Market) -> Said | None:
    """Read 620c. Beside a future, 96.25c is a call and its strike."""
    is_a_call = has(OPTION_CONTRACT, match.string) and match[0].endswith("c") and float(match[1]) >= _HIGHEST_STRIKE
    return None if is_a_call else _in_bp(match, market)


def _in_ticks(match: re.Match[str], market: Market) -> Said | None:
    return _in_bp(match, market) if has(OPTION_CONTRACT, match.string) else None


def _in_percent(match: re.Match[str], _: Market) -> Said | None:
    return {"premium": f"{match[1]}%"} if is_an_option(match.string) else None


def _after_a_strike(match: re.Match[str], market: Market) -> Said | None:
    """Read the 0.55% of `cap 4.5% for 0.55%`. Without another strike, it is the strike."""
    rest = rest_of(match)
    has_strike = has(r"[0-9]+\.[0-9]+%?|[0-9]+%|atm\S*", rest) and not has(r"collars?|mortgage|amort\S*", rest)
    return (
        _in_percent(match, market)
        if has_strike and not has_several_strikes(rest) and not has("calls?|puts?", rest)
        else None
    )


def _daily_volatility(match: re.Match[str], _: Market) -> Said | None:
    yearly = float(match[1]) * math.sqrt(_BUSINESS_DAYS)
    return {"premium": f"{yearly:.4f}bpvol"} if is_an_option(match.string) else None


def _paid_later(match: re.Match[str], _: Market) -> Said | None:
    return {"settlement": FORWARD_PREMIUM} if is_an_option(match.string) else None


def _without_unit(match: re.Match[str], _: Market) -> Said | None:
    """Read the 188 of `payer 4.5 at 188`, which cannot be a strike. A future's or a bond's option has a price there."""
    rest = rest_of(match)
    if has(f"{OPTION_CONTRACT}|calls?|puts?", rest) or not is_an_option(match.string) or not _SIZE.search(f"{rest} "):
        return None
    is_no_strike = float(match[1]) > (10 if has(STRIKE, rest) else _HIGHEST_STRIKE)
    return Part(Role.PREMIUM, match[1]) if is_no_strike else None


def _in_dollars(match: re.Match[str], _: Market) -> Said | None:
    """Read the 250k of `buy 25m 5y cap 4.5 for 250k`, where other words give the term and a far larger size."""
    rest = rest_of(match)
    sizes = [amount(size_of(each), "line") for each in _SIZE.findall(f"{rest} ")]
    is_small = amount(size_of(match[1]), "line") < _MOST_OF_THE_SIZE * max(sizes, default=0)
    has_term = has(r"\S*[0-9] ?(?:y|yrs?|years?)|[0-9]+x[0-9]+", rest) and not re.fullmatch("[0-9]+m", match[1])
    is_an_amortisation = has(r"amort\S*|accret\S*|balloon", rest) and not match[0].startswith(("for", "@"))
    is_premium = is_small and has_term and is_an_option(match.string) and not is_an_amortisation
    return {"premium": size_of(match[1])} if is_premium else None


def _pays_for(match: re.Match[str], _: Market) -> Said | None:
    """Read the verb of `cust pays 170bp for`, which is a buyer's."""
    form = {"pay": "plain", "pays": "third"}.get(match[0], "tensed")
    return Part(Role.VERB, "buy", form) if is_an_option(match.string) else None


RULES = (
    Rule(rf"(-?{NUMBER}) ?(?:{_BP})(?= (?:fwd|forward|spot)[- ]prem)", _IN_BP, _in_bp),
    Rule(
        r"(?:fwd|forward)(?= prem(?:ium)? (?:of )?[$.0-9])|(?:fwd|forward)[- ]prem(?:ium)?(?! (?:of )?[$.0-9])",
        "a premium that is paid two business days after the expiry",
        _paid_later,
    ),
    Rule(
        r"spot(?= prem(?:ium)? (?:of )?[$.0-9])|spot[- ]prem(?:ium)?(?! (?:of )?[$.0-9])|(?:has|have)(?= \S+ to spend)",
        "the default",
        lambda match, _: Part(Role.CHAT) if is_an_option(match.string) else None,
    ),
    Rule(rf"({_DOLLARS}) (?:to spend|budget)", "the premium, in dollars", _in_dollars),
    Rule(rf"for ({NUMBER})%", "the premium, in percent of the notional", _after_a_strike),
    Rule(
        rf"@?({NUMBER}) ?(?:bps?)?(?: ?/ ?| a | per )day(?: vol)?",
        "a volatility, in bp a business day",
        _daily_volatility,
    ),
    Rule(
        rf"(?:(?:at|for|costs|(?:{_PREMIUM})(?: of)?) |@ ?|{_AFTER_PAY})(-?{NUMBER}) ?(?:{_BP})"
        r"(?! (?:wide|otm|itm|out|vols?|running)\b)",
        _IN_BP,
        _in_bp,
    ),
    Rule(rf"(?:(?:at|for) |@ ?)?(-?{NUMBER}) ?(?:{_BP}|c|cents?) (?:{_PREMIUM})", _IN_BP, _in_bp),
    Rule(rf"(?:(?:premium|prem)(?: of)? |@ ?)?(-?{NUMBER}) ?(?:c|cents?)", _IN_BP, _in_cents),
    Rule(rf"@?({NUMBER}) ?ticks?", "the price, in hundredths of a point", _in_ticks),
    Rule(rf"(?:premium|prem)(?: of)? ({NUMBER})%", "the premium, in percent of the notional", _in_percent),
    Rule(rf"({NUMBER})% (?:{_PREMIUM})(?! \$?[0-9])", "the premium, in percent of the notional", _in_percent),
    Rule(
        rf"(?:(?:at|for|premium|prem) |@ ?|{_AFTER_PAY})([0-9]{{2,3}}(?:\.[0-9]+)?)"
        rf"(?! (?:{UNIT}|m|{_BP}|vols?|wide|out|otm|itm|years?|yrs?|months?|mos?)\b)",
        _IN_BP,
        _without_unit,
    ),
    Rule(
        rf"(?:(?:at|for|cost|costs|budget)(?: of)? |@ ?|{_AFTER_PAY})({_DOLLARS})",
        "the premium, in dollars",
        _in_dollars,
    ),
    Rule(rf"(?:pay|pays|paid|paying)(?={PAID_FOR})", "the side of one who buys", _pays_for),
    Rule(
        r"(?:premium|prem)(?! (?:of )?[-$.0-9])",
        "a request for the premium",
        lambda match, _: Part(Role.CHAT) if _is_only_asked(match) else None,
    ),
)


def _is_only_asked(match: re.Match[str]) -> bool:
    """Return whether the word premium has no figure or verb that could go with it, as in `what's the premium on`."""
    before = match.string[: match.start()].split()[-1:]
    return is_an_option(match.string) and before in ([], ["the"], ["indicative"], ["a"])
