"""The level of a deal: a rate, a strike, a price, a premium, or a distance from mid."""

import re
from fractions import Fraction

from desk.market.market import Market
from desk.text import plain
from desk.trades.products import Trait, has_trait, types_with
from desk.workflows.entry.grammar.calendar_words import SWAPTION
from desk.workflows.entry.grammar.options.context import (
    CAP_OR_FLOOR,
    PAYABLE,
    is_a_limited_swap,
    is_an_option,
    is_an_unnamed_swaption,
)
from desk.workflows.entry.grammar.options.strikes import HIGHEST_STRIKE
from desk.workflows.entry.grammar.rules import NUMBER, Part, Role, Rule, Said, Token, has
from desk.workflows.entry.grammar.sizes import UNIT, size_of, without_bare_size
from desk.workflows.entry.grammar.state import LineState
from desk.workflows.entry.shorthand_refusals import size_without_unit
from desk.workflows.entry.shorthand_words import ShorthandError
from desk.workflows.entry.typed_levels import FAIR, MID

# The fields that a line's bare numbers fill, in order. For a product that is not here, a bare number is its rate.
_NUMBERS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(types_with(Trait.FUTURE), ("quantity", "price")),
    **dict.fromkeys(types_with(Trait.SECURITY), ("price",)),
    **dict.fromkeys(types_with(Trait.QUOTED_BY_SPREAD), ()),
    "bond": ("rate", "price"),
    "collar": ("rate", "floor_rate"),
    "future_option": ("quantity", "strike", "price"),
    "bond_option": ("strike", "rate"),
}
_MID = r"@?(?:mid(?:[- ]?(?:market|mkt))?|mids)"
_FRACTION = r"[1357]/(?:2|4|8)"
_SPOKEN = {"half a": "1/2", "a half": "1/2", "half": "1/2", "a quarter": "1/4", "an eighth": "1/8"}
_DISTANCE = rf"({_FRACTION}|{NUMBER}|{'|'.join(_SPOKEN)})(?: ?(?:bps?|bips?)| basis points?)?"
_PERCENT = r"(?: ?(?:%|pct|percent))"
_BELOW = ("-", "minus", "less", "under", "below")
_AMOUNT = rf"\$?[0-9][0-9,.]*(?: ?(?:{UNIT}|m))?"


def _from_mid(sign: str, distance: str) -> Part:
    return Part(
        Role.MID, f"{'-' if sign.strip() in _BELOW else '+'}{plain(float(Fraction(_SPOKEN.get(distance, distance))))}"
    )


def _from_the_money(match: re.Match[str], _: Market) -> Said | None:
    """Read atm+50, which on a swap would be the par rate and a spread on the index."""
    is_option = has(f"{SWAPTION}|{CAP_OR_FLOOR}", match.string) or is_an_unnamed_swaption(match.string)
    return {"rate": f"par{match[1]}{match[2]}"} if is_option and not is_a_limited_swap(match.string) else None


def _over_or_under(match: re.Match[str], _: Market) -> Said | None:
    """Read an option's "25 above the forward", or "struck 25 over"."""
    is_a_strike = match[0].startswith("struck") or not match[0].endswith(match[2])
    sign = "-" if match[2] in _BELOW else "+"
    return {"rate": f"par{sign}{match[1]}"} if is_a_strike and is_an_option(match.string) else None


def _from_par(match: re.Match[str], _: Market) -> Said | None:
    """Read a swap's par-1 or atm+10. Apart and with its unit, as in `par +25bp`, it is a spread on the index."""
    is_on_the_index = match[1] in (" +", " -", " + ", " - ") and re.search("bp|bip|basis", match[0])
    is_option = has(f"{SWAPTION}|caps?|floors?|collar|calls?|puts?", match.string) and not is_a_limited_swap(
        match.string
    )
    return None if is_on_the_index or is_option else _from_mid(match[1], match[2])


def _signed_strike(match: re.Match[str], _: Market) -> Said | None:
    """Read the +25 of "6m5y payer +25", which is too large to be a strike in percent."""
    line = match.string
    is_named = has(SWAPTION, line) and not has(
        r"(?:payer|receiver)s? (?:swap|of)|(?:is|am|are|a) (?:pay|receiv)er", line
    )
    is_struck = is_named or is_an_unnamed_swaption(line) or (has(CAP_OR_FLOOR, line) and is_an_option(line))
    return {"rate": f"par{match[0]}"} if is_struck and abs(float(match[0])) > HIGHEST_STRIKE else None


def _moneyness(match: re.Match[str], _: Market) -> Said | None:
    """Read "50bp otm", which is above the forward rate for a payer or a cap, and below it for a receiver or a floor."""
    gains_on_a_rise = has("payers?|pyr|payr|caps?", match.string)
    if gains_on_a_rise == has("receivers?|rcvr|recvr|recr|floors?", match.string):
        return None
    return {"rate": f"par{'+' if gains_on_a_rise == match[2].startswith('o') else '-'}{match[1]}"}


def _holder(match: re.Match[str], _: Market) -> Said | None:
    """Read the pay of "buy a pay swaption"."""
    is_dealt = has(r"b|s|buy\S*|sell\S*|bought|sold|bid|offer", match.string)
    is_beside = re.match(" (?:swaption|swpt?n)", match.string[match.end() :])
    # Elsewhere in the line, it could be the premium or one leg that is paid.
    is_apart = has("swaptions?|swpt?n", match.string) and not has(PAYABLE, match.string)
    is_holder = is_dealt and (is_beside or is_apart or is_an_unnamed_swaption(match.string))
    return ("payer" if match[0] == "pay" else "receiver") if is_holder else None


def _with_fraction(match: re.Match[str], _: Market) -> Said:
    return f"{match[1]}{plain(float(int(match[2]) + Fraction(match[3])))}"


RULES = (
    Rule(rf"{_MID}|(?:at (?:the )?|@)(?:market|mkt)", "the level at mid", Part(Role.MID)),
    Rule(
        rf"{_MID}( ?[+-] ?| plus | minus | less ){_DISTANCE}",
        "a distance from mid, in bp",
        lambda match, _: _from_mid(match[1], match[2]),
    ),
    Rule(
        rf"{_DISTANCE} (over|above|under|below) {_MID}",
        "a distance from mid, in bp",
        lambda match, _: _from_mid(match[2], match[1]),
    ),
    Rule(r"@(par|atm)|at[- ]the[- ]money|atmf", "the par rate", lambda match, _: match[1] or "atm"),
    Rule(rf"(@?-?{NUMBER}){_PERCENT}", "a rate", r"\1%"),
    Rule(rf"(?:neg|negative|(?<=at )minus) ({NUMBER}%?)", "a level below zero", r"-\1"),
    Rule(rf"(@?)([0-9]{{1,2}})[- ]({_FRACTION})", "a rate", _with_fraction),
    Rule(
        rf"(@?)([0-9]{{2,3}})-([0-2][0-9]|3[01]) ({_FRACTION})",
        "a price in 32nds",
        lambda match, _: f"{match[1]}{float(int(match[2]) + (int(match[3]) + Fraction(match[4])) / 32)}",
    ),
    Rule(rf"(?:yield|yld|ytm)(?: of)? @?({NUMBER})%?", "a yield", r"@\1%"),
    Rule(rf"@?({NUMBER})%? (?:yield|yld|ytm)", "a yield", r"@\1%"),
    Rule(
        rf"(?:(?:strike|struck|stk|k)(?: at| of)? |k=)@?(-?{NUMBER}){_PERCENT}?", "the strike", Part(Role.STRIKE, r"\1")
    ),
    Rule(rf"(-?{NUMBER}){_PERCENT}? strike(?! [0-9.]+%?(?!\S))", "the strike", Part(Role.STRIKE, r"\1")),
    Rule(r"strike(?= atm)", "a label for the figure beside it", Part(Role.CHAT)),
    Rule(
        rf"(?:premium|prem)(?: of)? ({_AMOUNT})",
        "the premium, in dollars",
        lambda match, _: _premium(match[1]),
    ),
    Rule(rf"({_AMOUNT}) (?:premium|prem)(?! \$?[0-9])", "the premium, in dollars", lambda match, _: _premium(match[1])),
    Rule(rf"@?({NUMBER}) ?(bp|%)? ?vols?", "a volatility", r"\1\2vol"),
    Rule(rf"atmf? ?([+-]) ?({NUMBER})(?: ?bps?)?", "a strike's distance from the money, in bp", _from_the_money),
    Rule(rf"@?(?:par|atm)( ?[+-] ?| plus | minus | less ){_DISTANCE}", "a distance from par, in bp", _from_par),
    Rule(
        r"(?:struck )?([1-9][0-9]+)(?: ?bps?)? (above|over|below|under)(?: (?:the )?(?:atmf?|forwards?|fwds?|money)|$)",
        "a strike's distance from the money, in bp",
        _over_or_under,
    ),
    Rule(rf"[+-]{NUMBER}", "a strike's distance from the money, in bp", _signed_strike),
    Rule(rf"a([+-])({NUMBER})(?: ?bps?)?", "a strike's distance from the money, in bp", _from_the_money),
    Rule(
        r"([1-9][0-9]+|[0-9.]*[0-9](?= ?bp))(?: ?bps?)? (otmf?|itmf?|(?:out[- ]of|in)[- ]the[- ]money)",
        "a strike's distance from the money, in bp",
        _moneyness,
    ),
    Rule(
        r"(?:fair|(?:solve(?: for)?|quote|price|show)(?: the)?|(?:with|w/?)(?: an| the)?|what'?s the|what is the)"
        r" up-?front(?: fee| payment)?(?! (?:of |[-+$.0-9]))",
        "the upfront payment that makes the deal fair",
        {"upfront": FAIR},
    ),
    Rule(r"((?:9[0-9]|100)\.[0-9]+)c", "a call and its strike", {"right": "call", "strike": r"\1"}),
    Rule(r"((?:9[0-9]|100)\.[0-9]+)p", "a put and its strike", {"right": "put", "strike": r"\1"}),
    Rule(r"pay|rec|receive", "a swaption's side", _holder),
    Rule(r"payers|pyrs?|payr", "a swaption to pay fixed", "payer"),
    Rule(r"receivers|rcvrs?|recvr|recr", "a swaption to receive fixed", "receiver"),
    Rule(r"swaptions|swpt?n", "the product", "swaption"),
    Rule(r"(cap|floor|collar|call|put|fra)s", "the product", r"\1"),
    Rule(r"flr", "the product", "floor"),
    Rule(r"cash[- ]settled?", "the settlement", "cash"),
    Rule(r"phys|physically settled", "the settlement", "physical"),
)


def _premium(text: str) -> Said | None:
    """Read a premium that is plainly in dollars, which a small bare number is not."""
    if not re.fullmatch(r"\$?[0-9]+(?:,[0-9]{3})*(?:\.[0-9]+)?(?: ?[a-z]+)?", text):
        return None
    return {"premium": size_of(text)} if text[-1].isalpha() or len(text.partition(".")[0]) > 3 else None


def place_numbers(state: LineState, kind: str) -> None:
    """Give each bare number its field: a rate, a price, a strike, a quantity or the notional."""
    order, fields = _NUMBERS.get(kind, ("rate",)), state.fields
    for token in state.take(Role.STRIKE):
        if not has_trait(kind, Trait.RATE_STRIKE, Trait.PRICE_STRIKE):
            raise ShorthandError(token.word, "is a strike, but the line names no option, such as a cap or a payer")
        state.fill("strike" if has_trait(kind, Trait.PRICE_STRIKE) else "rate", token.value, token.word, certain=True)
    numbers = state.take(Role.NUMBER)
    if order in (("rate",), ()):
        numbers = without_bare_size(state, numbers)
    bare = [each.word for each in numbers if re.fullmatch(r"[0-9]{1,3}(\.[0-9]+)?", each.word.bare)]
    is_sized = "notional" in fields or state.waiting(Role.MILLIONS) or len(bare) < len(numbers)
    if order == ("rate",) and len(bare) == 2 and not is_sized:
        raise size_without_unit(*bare)
    if has_trait(kind, Trait.FUTURE) and numbers[1:]:  # a price may come before the number of contracts
        numbers.sort(key=lambda each: not each.word.bare.isdigit() or state.text_beside(each, -1) == "at")
    for token in numbers:
        _place_number(state, token, kind, order)


def _place_number(state: LineState, token: Token, kind: str, order: tuple[str, ...]) -> None:
    word, fields = token.word, state.fields
    text, marked = word.bare.removeprefix("@"), word.bare[0] == "@"
    free = [field for field in order if field not in fields]
    if marked and has_trait(kind, Trait.HAS_PREMIUM) and len(order) > 1 and "price" not in order:
        # @ marks the last number, which here is neither the only strike nor a price.
        raise ShorthandError(word, "could be a strike or a premium; write premium=250k, or leave out the @")
    if not has_trait(kind, Trait.LISTED) and re.fullmatch("[0-9]{4,}", word.bare):
        state.fill("notional", text, word)
    elif kind == "basis" and re.fullmatch(rf"[+-]?{NUMBER}", text):
        state.fill("spread_bp", text.removeprefix("+"), word)
    elif not order or text[0] == "+":
        raise ShorthandError(word, f"needs its unit, as in {text.removesuffix('%')}bp")
    else:
        sized = has_trait(kind, Trait.LISTED) and "notional" in fields
        state.fill(order[-1] if marked or sized or not free else free[0], text, word)


def resolve_mid(state: LineState, kind: str) -> None:
    """Put the deal at mid, or that far from it. A product that is quoted by its price is at mid unless one is typed."""
    for token in state.take(Role.MID):
        field = "rate" if has_trait(kind, Trait.QUOTED_BY_RATE) else "spread_bp"
        if has_trait(kind, Trait.QUOTED_BY_RATE, Trait.QUOTED_BY_SPREAD):
            state.fill(field, f"par{token.value}", token.word, certain=True)
        elif token.value:
            raise ShorthandError(
                token.word, "is a distance from a swap's par rate; here write the price or the premium"
            )
        elif has_trait(kind, Trait.SECURITY) and "price" not in state.fields:
            state.fill("price", MID, token.word, certain=True)
