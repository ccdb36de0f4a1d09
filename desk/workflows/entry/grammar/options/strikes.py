"""An option's strikes where a number will not do: solved, stepped, a collar's two, or a width around the money."""

import math
import re

from desk.dates.tenors import Tenor
from desk.market.checks import a_date
from desk.market.market import Market
from desk.text import counted, plain, quoted
from desk.trades.products import Trait, has_trait
from desk.workflows.entry.grammar.options.context import (
    ONE_RIGHT,
    OPTION_CONTRACT,
    PAYER,
    STRIKE,
    STRIKES,
    has_several_strikes,
    is_an_option,
)
from desk.workflows.entry.grammar.rules import NUMBER, Part, Role, Rule, Said, Token, has
from desk.workflows.entry.grammar.state import LineState
from desk.workflows.entry.shorthand_words import ShorthandError
from desk.workflows.entry.typed_options import SOLVE
from desk.workflows.entry.typed_terms import with_dates

ZERO_COST = "zero cost"  # the value of a word that asks for the strike at which there is no premium
HIGHEST_STRIKE = 10  # percent; a signed number beyond this is a distance from the money, in bp
_STEPPED = r"step(?:ped|ping|s)?(?:[- ]?(?:up|down))?|escalating|laddered"
_YEARLY = r"(?:(?:a|per|each|every) (?:year|yr|annum)|annually|yearly|p\.?a)"
_ASKING = "(?:solve(?: for)?|find|what|which|what'?s|what is|where'?s|where is)"
_A_GIVEN_STRIKE = r" (?:at |of )?(?:[-+.0-9]+%?|atm\S*)(?!\S)(?! (?:bps?|cents?)\b)"
_PERCENT, _YEAR = r"[0-9](?:\.[0-9]+)?%?", "(?:(?:in|for) )?(?:year |yr ?|y)"
_STEPS = "steps"  # the detail of a list that says it has a strike for each year
_BP = "(?: ?bps?)?"
_LISTED_STRIKE = 0.0625  # points between the strikes of options on rate futures
_ROLL_DAYS = 7  # by which a maturity may pass its anniversary


def from_the_money(bp: float) -> str:
    """Return the ticket's text for a strike that far from the forward rate."""
    return f"par{'-' if bp < 0 else '+'}{plain(abs(bp))}" if bp else "par"


def strike_of(text: str) -> str:
    """Return one typed strike, such as 4.5%, atm, atm+50 or -25, as the ticket's text."""
    match = re.fullmatch(rf"(atmf?|a)?([+-]?{NUMBER})?(bps?)?%?", text.replace(" ", ""))
    assert match
    is_signed = bool(match[2]) and match[2][0] in "+-"
    if match[1] or match[3] or (is_signed and (match[2][0] == "+" or abs(float(match[2])) > HIGHEST_STRIKE)):
        return from_the_money(float(match[2] or 0))
    return match[2]


def futures_strikes(texts: list[str]) -> list[str]:
    """Write out strikes that traders shorten: 9637 is 96.375, and after 96.25 the 50 is 96.50."""
    found: list[str] = []
    for text in texts:
        price = None
        if re.fullmatch("9[0-9]{3}", text):
            price = int(text) / 100
        elif found and re.fullmatch("[0-8][0-9]", text) and found[-1][0].isdigit():
            price = int(float(found[-1])) + int(text) / 100
        if price is not None:
            listed = _LISTED_STRIKE * round(price / _LISTED_STRIKE)
            text = plain(listed if 0 <= listed - price < 0.01 else price)
        found.append(text)
    return found


def _one_of_several(match: re.Match[str], _: Market) -> Said | None:
    strike = strike_of(match[0])
    return Part(Role.STRIKE, strike) if strike.startswith("par") and has_several_strikes(match.string) else None


def _list(match: re.Match[str], _: Market) -> Said | None:
    """Read 4.5/5 or atm/+50. A day count or a date, such as 30/360 or 2/15/36, has figures too large for strikes."""
    strikes = [strike_of(each) for each in re.findall(STRIKE, match[0])]
    largest = max((float(each) for each in strikes if not each.startswith("par")), default=0)
    if has(OPTION_CONTRACT, match.string):
        strikes, fits = futures_strikes(strikes), largest >= 85 and match[0] != "30/360"
    else:
        fits = largest <= 2 * HIGHEST_STRIKE and not re.fullmatch("[0-9]+/[0-9]+/[0-9]{2,}", match[0])
    follows_a_start = re.search(r"(?:start(?:ing)?|from|eff(?:ective)?) $", match.string[: match.start()])
    return (
        Part(Role.STRIKES, " ".join(strikes)) if fits and is_an_option(match.string) and not follows_a_start else None
    )


def _range(match: re.Match[str], _: Market) -> Said | None:
    return Part(Role.STRIKES, f"{match[1]} {match[2]}") if has_several_strikes(match.string) else None


def _out_of_the_money(match: re.Match[str], _: Market) -> Said | None:
    """Read the `25/50 otm` of a spread. A payer, a cap or a call is out of the money above the forward."""
    if not has_several_strikes(match.string) or not has(ONE_RIGHT, match.string):
        return None
    sign = 1 if has(f"{PAYER}|caps?|calls?", match.string) else -1
    return Part(Role.STRIKES, " ".join(from_the_money(sign * int(each)) for each in match[1].split("/")))


def _by_year(match: re.Match[str], _: Market) -> Said | None:
    """Read `4% year 1, 4.5% year 2`, or `strikes 4, 4.5, 5`."""
    pairs = re.findall(rf"({NUMBER})%? {_YEAR}([0-9]+)", match[0])
    if pairs and [int(year) for _, year in pairs] != list(range(1, len(pairs) + 1)):
        return None
    strikes = [each for each, _ in pairs] or re.findall(NUMBER, match[0])
    return _if_an_option(Part(Role.STRIKES, " ".join(strikes), _STEPS if pairs else ""), match.string)


def _width(bp: float, line: str) -> Said | None:
    return Part(Role.WIDTH, plain(bp)) if has_several_strikes(line) else None


def _of_a_collar(field: str, strike: str, line: str) -> Said | None:
    is_a_collar = has("collars?", line) and is_an_option(line)
    return {"rate" if field.startswith("cap") else "floor_rate": strike_of(strike)} if is_a_collar else None


def _if_an_option(part: Part, line: str) -> Said | None:
    return part if is_an_option(line) else None


def _step(value: str, detail: str, line: str) -> Said | None:
    is_a_cap = has("caps?|floors?", line) and not has_several_strikes(line)
    return _if_an_option(Part(Role.STRIKE_STEP, value, detail), line) if is_a_cap else None


def _yearly_step(match: re.Match[str], _: Market) -> Said | None:
    bp = float(match[1]) * (100 if match[2] == "%" else 1) * (-1 if "down" in match[0] else 1)
    return _step(plain(bp), "", match.string)


def _later_strike(match: re.Match[str], _: Market) -> Said | None:
    """Read "then 4.5 after 2y". "In year 3" is also after two years."""
    return _step(match[1], match[2] or match[4] or str(int(match[3]) - 1), match.string)


def _solve(match: re.Match[str], _: Market) -> Said | None:
    """Read "solve for the strike". The cap of "solve for the cap" is a strike only if it is a collar's."""
    names_the_product = (
        has("cap|floor", match[0])
        and not has("collars?", match.string)
        and not has("cap|floor|corridor", match.string.replace(match[0], ""))
    )
    return None if names_the_product else _if_an_option(Part(Role.SOLVE), match.string)


RULES = (
    Rule(STRIKES, "the strikes", _list),
    Rule(
        rf"([0-9]{{1,3}}(?:/[0-9]{{2,3}})+){_BP} (?:otm|out)",
        "the strikes' distances from the money",
        _out_of_the_money,
    ),
    Rule(rf"{_PERCENT} {_YEAR}[0-9]+(?: (?:and |then )?{_PERCENT} {_YEAR}[0-9]+)+", "a strike for each year", _by_year),
    Rule(rf"strikes(?: of)? {_PERCENT}(?: (?:and )?{_PERCENT})+(?! (?:y|yrs?|years?|mm|m)\b)", "the strikes", _by_year),
    Rule(r"([0-9](?:\.[0-9]+)?)%?-([0-9](?:\.[0-9]+)?)%?", "the strikes", _range),
    Rule(rf"(?:atmf?|a) ?[+-] ?{NUMBER}{_BP}|atmf?|[+-]{NUMBER}{_BP}", "a strike", _one_of_several),
    Rule(
        rf"(?:atmf?|a) ?[+-] ?{NUMBER}{_BP}",
        "a strike's distance from the future's price, in hundredths of a point",
        lambda match, _: (
            {"strike": strike_of(match[0])}
            if has(OPTION_CONTRACT, match.string) and has("calls?|puts?", match.string)
            else None
        ),
    ),
    Rule(
        "(?:/|and|&)(?= (?:an? )?(?:\\S+ )?(?:cap|floor)\\b)",
        "a joining word",
        lambda match, _: Part(Role.CHAT) if has("collars?", match.string) else None,
    ),
    Rule(
        "(9[0-9]{3})([cp])",
        "a call or a put, and its strike",
        lambda match, _: (
            {"right": "call" if match[2] == "c" else "put", "strike": futures_strikes([match[1]])[0]}
            if has(OPTION_CONTRACT, match.string)
            else None
        ),
    ),
    Rule(
        rf"({NUMBER}){_BP}[- ]?wide|([0-9]{{2}}[05])w|width ({NUMBER}){_BP}",
        "the distance between the strikes, in bp",
        lambda match, _: _width(float(match[1] or match[2] or match[3]), match.string),
    ),
    Rule(
        rf"(?:\+/?-|\N{{PLUS-MINUS SIGN}}) ?({NUMBER}){_BP}|({NUMBER}){_BP} (?:out|(?:each|either) side)",
        "each strike's distance from the money, in bp",
        lambda match, _: _width(2 * float(match[1] or match[2]), match.string),
    ),
    Rule(
        rf"([0-9]{{2,3}}){_BP} otm",
        "each strike's distance from the money, in bp",
        lambda match, _: (
            None if has("spreads?|fly|ladder", match.string) else _width(2 * float(match[1]), match.string)
        ),
    ),
    Rule(
        rf"(cap|floor)(?: strike)? (?:(?:at|of) |@ ?)?({STRIKE})(?! (?:y|yrs?|years?|mm|mio|million)\b)",
        "a collar's strike",
        lambda match, _: _of_a_collar(match[1], match[2], match.string),
    ),
    Rule(
        rf"({STRIKE}) (cap|floor)", "a collar's strike", lambda match, _: _of_a_collar(match[2], match[1], match.string)
    ),
    Rule(
        r"(?:zero|no|0)[- ]?(?:cost|premium|prem)|costless|cashless|premium[- ]neutral|for (?:zero|flat|even)",
        "no premium, so that a missing strike is solved for",
        lambda match, _: _if_an_option(Part(Role.SOLVE, ZERO_COST), match.string),
    ),
    Rule(
        "(?:at )?flat|even money",
        "no premium, so that a missing strike is solved for",
        lambda match, _: (
            Part(Role.SOLVE, ZERO_COST)
            if has_several_strikes(match.string) and not has(r"sofr|libor|\S*vols?", match.string)
            else None
        ),
    ),
    Rule(
        rf"{_ASKING}(?: the)?(?: (?:other|cap|floor|upper|lower))? strike(?!{_A_GIVEN_STRIKE})"
        r"(?: (?:gives|gets))?|solve(?: for)?(?: the)?(?: (?:cap|floor)(?=$| for| at))?",
        "a request for the strike that gives the premium",
        _solve,
    ),
    Rule(rf"(?:{_STEPPED})(?: by)? \+?({NUMBER}) ?(bps?|%) {_YEARLY}", "a strike that steps each year", _yearly_step),
    Rule(
        rf"(?:then|(?:{_STEPPED}) to) ({NUMBER})%? (?:(?:after|from|in) ([0-9]{{1,2}}) ?(?:y|yrs?|years?)"
        r"|(?:in|from|for) (?:year|yr) ([2-9])|after (?:year|yr) ([1-9]))",
        "a later strike",
        _later_strike,
    ),
    Rule(
        rf"(?:{_STEPPED})(?: strikes?)?",
        "a strike for each year",
        lambda match, _: _step("", "", match.string) if has(STRIKES, match.string) else None,
    ),
    Rule(
        rf"strikes?(?= {STRIKES}(?!\S))|strikes",
        "a label for the figures beside it",
        lambda match, _: _if_an_option(Part(Role.CHAT), match.string),
    ),
)


def resolve_premium(state: LineState) -> None:
    """Fill the premium from a number without its unit, or from a word such as costless."""
    for token in state.take(Role.PREMIUM):
        premium_in_bp(state, token)
    for token in state.waiting(Role.SOLVE):
        if token.value == ZERO_COST:
            state.fill("premium", "0", token.word)


def premium_in_bp(state: LineState, token: Token) -> None:
    state.fill("premium", f"{token.value}bp", token.word)
    state.notes["premium"] = f"{quoted(token.word.text)} is read as a premium of {token.value} bp of the notional."


def resolve_signed_strike(state: LineState) -> None:
    """Read the +50bp of an option that has no other strike as its distance from the money."""
    word = state.sources.get("spread_bp")
    has_strike = "rate" in state.fields or state.waiting(Role.NUMBER, Role.STRIKE, Role.STRIKES)
    if word and word.bare[0] in "+-" and not has_strike:
        state.fill("rate", from_the_money(float(state.drop("spread_bp"))), word, certain=True)
        reading = f"{quoted(word.text)} is read as the strike's distance from the money"
        state.ask("rate", f"{reading}; to mean that write atm{word.bare}, and for a spread on the index, spread_bp=")


def resolve_collar(state: LineState, kind: str) -> None:
    """Fill a collar's strikes from a pair, a width or distances from the money. Bare numbers are placed later."""
    for token in state.take(Role.WIDTH) if kind == "collar" else ():
        if any(each.value == ZERO_COST for each in state.waiting(Role.SOLVE)):
            raise no_strike_to_solve(token)
        state.fill("rate", from_the_money(float(token.value) / 2), token.word, certain=True)
        state.fill("floor_rate", from_the_money(-float(token.value) / 2), token.word, certain=True)
    tokens = state.take(Role.STRIKES, Role.STRIKE) if kind == "collar" else []
    strikes = [(each, token.word) for token in tokens for each in token.value.split()]
    if len(strikes) == 2 and len({each.startswith("par") for each, _ in strikes}) == 1:
        strikes.sort(key=lambda each: -float(each[0].removeprefix("par") or 0))
    for at, (strike, word) in enumerate(strikes):
        is_the_floor = at or "rate" in state.fields or (strike.startswith("par-") and not strikes[1:])
        state.fill("floor_rate" if is_the_floor else "rate", strike, word, certain=True)
    start = state.sources.get("effective")
    if kind == "collar" and start and re.fullmatch("[0-9]+[my][0-9]+y", start.bare):
        reading = "it is read as a cap and a floor that start later; for swaptions write risk reversal"
        state.ask("effective", reading)


def no_strike_to_solve(width: Token) -> ShorthandError:
    return ShorthandError(width.word, "sets both strikes, so none is left to solve for; give one strike instead")


def resolve_solved_strike(state: LineState, kind: str) -> None:
    """Mark the strike that the line leaves out as the one that gives its premium."""
    fields, asked = state.fields, state.take(Role.SOLVE)
    own = ("rate", "floor_rate") if kind == "collar" else ("strike" if has_trait(kind, Trait.PRICE_STRIKE) else "rate",)
    missing, paid = [each for each in own if each not in fields], "price" if kind == "future_option" else "premium"
    word = asked[0].word if asked else state.sources.get(paid) if kind == "collar" and len(missing) == 1 else None
    if not word or (not missing and all(each.value == ZERO_COST for each in asked)):
        return
    if len(missing) != 1:
        raise ShorthandError(
            word,
            "needs one of the collar's strikes, as in collar cap 5 or collar floor 3"
            if missing
            else "asks for the strike, but the line gives it",
        )
    if paid not in fields and kind != "collar":
        raise ShorthandError(word, "needs the premium that the strike is to give, as in premium=170bp")
    fields.setdefault(paid, "0")
    state.fill(missing[0], SOLVE, word, certain=True)
    what = {"rate": "cap's strike", "floor_rate": "floor's strike"}[missing[0]] if kind == "collar" else "strike"
    state.notes[missing[0]] = f"The {what} is solved for, so that this premium is fair."


def resolve_steps(state: LineState, kind: str) -> None:
    """Fill a cap's or a floor's later strikes. Each step is on an anniversary of the start as it was typed."""
    steps, lists, fields = state.take(Role.STRIKE_STEP), state.take(Role.STRIKES), state.fields
    for token in lists:
        if not has_trait(kind, Trait.CAP_FLOOR) or (
            len(token.value.split()) == 2 and not steps and token.detail != _STEPS
        ):
            stepped = f", or for a strike that steps each year, stepped {token.word.text}" * has_trait(
                kind, Trait.CAP_FLOOR
            )
            raise ShorthandError(
                token.word, f"gives several strikes; add the strategy, as in payer spread or cap spread{stepped}"
            )
        state.fill("rate", token.value.split()[0], token.word, certain=True)
    if not (tokens := [*lists, *(each for each in steps if each.value)]):
        return
    if not re.fullmatch(f"-?{NUMBER}%?", fields.get("rate", "")) or "par" in tokens[0].value:
        raise ShorthandError(tokens[0].word, "needs strikes in percent, as in cap 4 stepping up 25bp a year")
    if "maturity" not in fields:
        return  # pricing asks for it
    dealt = a_date(fields.get("trade_date") or state.market.date, "trade_date")
    dates = with_dates(kind, fields, dealt, state.market)
    start, end = (a_date(dates[each], each) for each in ("effective", "maturity"))
    years = math.ceil(((end - start).days - _ROLL_DAYS) / 365.25)
    later = [step for token in tokens for step in _later_strikes(token, float(fields["rate"].rstrip("%")), years)]
    texts = (f"{Tenor(12 * year).after(start)}:{plain(round(strike, 8))}" for year, strike in later)
    state.fill("rate_steps", "|".join(texts), tokens[0].word)


def _later_strikes(token: Token, first: float, years: int) -> list[tuple[int, float]]:
    """Return each strike in percent that a phrase gives after the first, with the years after which it applies."""
    if token.role is Role.STRIKES:
        strikes = token.value.split()
        if len(strikes) != years:
            raise ShorthandError(
                token.word,
                f"is read as a strike for each year, but the deal runs for {counted(years, 'year')}; give one for "
                "each, or write a step as in 4 then 4.5 after 2y",
            )
        return [(year, float(each)) for year, each in enumerate(strikes) if year]
    if token.detail:
        return [(int(token.detail), float(token.value))]
    return [(year, first + year * float(token.value) / 100) for year in range(1, years)]
