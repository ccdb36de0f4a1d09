"""The words that make a line a package of options, such as `1y10y strangle 100 wide`, and the strikes that it gives."""

import re
from fractions import Fraction
from typing import NamedTuple

from desk.market.market import Market
from desk.text import counted, plain, quoted
from desk.trades.strategies import (
    RIGHTS,
    RISK_REVERSAL,
    SPREAD,
    STRADDLE,
    STRANGLE,
    STRATEGIES,
    Strategy,
    family_of,
    ratio_spread,
)
from desk.trades.terms import BERMUDAN
from desk.workflows.entry.grammar.options.context import (
    ONE_RIGHT,
    OPTION_CONTRACT,
    RATIO,
    RISK_REVERSAL_WORDS,
    STRADDLE_WORDS,
    STRANGLE_WORDS,
    TWO_SIZES,
    has_a_ratio,
    is_abbreviated_spread,
    is_an_option,
)
from desk.workflows.entry.grammar.options.strikes import (
    HIGHEST_STRIKE,
    ZERO_COST,
    futures_strikes,
    no_strike_to_solve,
    premium_in_bp,
)
from desk.workflows.entry.grammar.rules import NUMBER, Part, Role, Rule, Said, Token, has
from desk.workflows.entry.grammar.sizes import without_bare_size
from desk.workflows.entry.grammar.state import LineState
from desk.workflows.entry.shorthand_words import ShorthandError, Word

_MEANING = "a package of options"
_CAPS = "(?:(cap[-/ ]?floor|c/f) )?"
_SPELLINGS = {"spreads": "spread", "sprd": "spread", "spd": "spread", "butterfly": "fly"}
_HIGHEST_PREMIUM = 2  # points; a larger price of futures options is in hundredths of a point
_LOWEST_PRICE, _HIGHEST_PRICE = 80, 105  # of a rate future


class TypedStrategy(NamedTuple):
    """What a line says of a package of options, besides the terms that its legs share."""

    word: Word
    strategy: Strategy
    family: str
    rising: bool  # which right its legs have, if they all have the same
    strikes: tuple[str, ...] = ()  # as the ticket's texts, in the order in which they were typed
    width: float | None = None  # bp from each strike to the next
    solves: bool = False  # the strike that is left out is the one that gives the premium


def _named(name: str) -> Part:
    return Part(Role.STRATEGY, name, r"\1")


def _after_a_right(match: re.Match[str], _: Market) -> Said | None:
    """Read the spread of `payer spread`. Anywhere else the word has other meanings."""
    follows = re.search(
        rf"(?<!\S)(?:{ONE_RIGHT}|pay|rec|receive)(?: (?:{RATIO}|1x2x1))? $", match.string[: match.start()]
    )
    name = _SPELLINGS.get(match[1], match[1])
    return Part(Role.STRATEGY, name) if follows and is_an_option(match.string) else None


def _abbreviated(match: re.Match[str], _: Market) -> Said | None:
    on_futures = has(OPTION_CONTRACT, match.string)
    right = ({"cs": "call", "ps": "put"} if on_futures else {"ps": "payer", "rs": "receiver"}).get(match[0])
    return Part(Role.STRATEGY, SPREAD.name, right) if right and is_abbreviated_spread(match.string) else None


def _ratio(match: re.Match[str], _: Market) -> Said | None:
    is_ratio = float(match[1]) < float(match[2]) and is_an_option(match.string) and has_a_ratio(match.string)
    return Part(Role.RATIO, match[1], match[2]) if is_ratio else None


def _two_sizes(match: re.Match[str], _: Market) -> Said | None:
    is_a_spread = has("spreads?|sprd|spd|ps|rs|cs", match.string) and is_an_option(match.string)
    return Part(Role.RATIO, match[1], f"{match[3]} sizes") if is_a_spread else None


def _of_swaptions(match: re.Match[str], _: Market) -> Said | None:
    """Read the collar of swaptions or of futures options, which is a risk reversal."""
    is_one = has(f"swaptions?|swpt?n|{OPTION_CONTRACT}", match.string)
    return Part(Role.STRATEGY, RISK_REVERSAL.name) if is_one else None


RULES = (
    Rule(f"{_CAPS}(?:{STRADDLE_WORDS})", _MEANING, _named(STRADDLE.name)),
    Rule(f"{_CAPS}(?:{STRANGLE_WORDS})", _MEANING, _named(STRANGLE.name)),
    Rule(f"{_CAPS}(?:{RISK_REVERSAL_WORDS})", _MEANING, _named(RISK_REVERSAL.name)),
    Rule("(?:ratio )?(spreads?|sprd|spd|fly|butterfly|ladder|condor)", _MEANING, _after_a_right),
    Rule("corridors?", _MEANING, Part(Role.STRATEGY, SPREAD.name, "cap")),
    Rule("ps|rs|cs", _MEANING, _abbreviated),
    Rule("collars?", _MEANING, _of_swaptions),
    Rule(TWO_SIZES, "the sizes of a spread's legs, in millions or in contracts", _two_sizes),
    Rule(f"{RATIO}(?: ratio)?", "the sizes of a spread's legs", _ratio),
    Rule(
        "1x2x1",
        "the sizes of a fly's legs",
        lambda match, _: Part(Role.CHAT) if has("fly|butterfly", match.string) else None,
    ),
    Rule(
        "american|amer",
        "the default for an option on a future",
        lambda match, _: Part(Role.CHAT) if has(OPTION_CONTRACT, match.string) and is_an_option(match.string) else None,
    ),
    Rule(
        r"(?:options?|opts?)(?=$| [-+@$0-9]| (?:at|for|on|with|atm)\b)",  # before another word, it may start a name
        "the default",
        lambda match, _: Part(Role.CHAT) if is_an_option(match.string) else None,
    ),
)


def name_strategy(state: LineState) -> TypedStrategy | None:
    """Return the line's strategy, if it has one, without its strikes. Fill the product of its legs."""
    named, ratios, fields = state.take(Role.STRATEGY), state.take(Role.RATIO), state.fields
    if not (named or ratios):
        return None
    for first, *others in filter(None, (named, ratios)):
        if others:
            raise ShorthandError(others[0].word, f"gives a second strategy, after {quoted(first.word.text)}")
    token = (named or ratios)[0]
    strategy = STRATEGIES[token.value] if named else SPREAD
    if ratios and strategy is not SPREAD:
        raise ShorthandError(ratios[0].word, f"is the ratio of a spread, and a {strategy.name} has none")
    if ratios:
        strategy = _with_ratio(state, ratios[0])
    if fields.get("exercise") == BERMUDAN and strategy is STRADDLE:
        raise ShorthandError(
            token.word,
            "could be two Bermudans, or one right to choose; for the first, write both and join them with and",
        )
    if fields.get("side") in ("pay", "receive"):
        raise ShorthandError(state.sources["side"], f"is no side of a {strategy.name}; write buy or sell")
    right = _right_of(state, token.detail if named else "")
    family = next((each for each, rights in RIGHTS.items() if right in rights), "swaption")
    family = "future_option" if "contract" in fields else family
    if family == "future_option" and fields.get("type") not in ("future", family):
        raise ShorthandError(token.word, "needs a rate future, as in buy 100 SR3H27 straddle 96.25")
    if right not in RIGHTS[family] if strategy.has_one_right else right and family != "cap":
        wanted = " or ".join(RIGHTS[family])
        reason = f"needs {wanted} before it" if strategy.has_one_right else f"has both rights, so leave out {right}"
        raise ShorthandError(token.word, reason)
    if family == "future_option":
        fields["type"] = family
    elif family_of(fields.get("type", "")) != family:
        state.fill("type", family, token.word)
    return TypedStrategy(token.word, strategy, family, right != RIGHTS[family][1])


def _with_ratio(state: LineState, token: Token) -> Strategy:
    """Return the spread of a ratio such as 1x2. One such as 100x200 gives the size too."""
    second, _, are_sizes = token.detail.partition(" ")
    if not are_sizes:
        return ratio_spread(float(token.value), float(second))
    if not (first := int(token.value)) or not int(second):
        raise ShorthandError(token.word, "needs two sizes above zero")
    state.fill(*(("quantity", str(first)) if "contract" in state.fields else ("notional", f"{first}mm")), token.word)
    ratio = Fraction(first, int(second))
    return SPREAD if ratio == 1 else ratio_spread(ratio.numerator, ratio.denominator)


def _right_of(state: LineState, implied: str) -> str:
    """Return the one right that the line names, such as payer or cap, or an empty string."""
    if implied:
        return implied if any(implied in rights for rights in RIGHTS.values()) else "cap"
    rights = {right for each in RIGHTS.values() for right in each}
    return next((each.word.bare for each in state.tokens if each.role is Role.SETTLED and each.word.bare in rights), "")


def take_bare_bp(state: LineState, typed: TypedStrategy) -> None:
    """Make a word such as 100bp a straddle's premium, or the width of any other strategy that has no strikes."""
    word = state.sources.get("spread_bp")
    if not word or not re.fullmatch(f"{NUMBER}bps?", word.bare):
        return
    token = Token(word, "", Role.WIDTH, state.drop("spread_bp"))
    has_strikes = state.waiting(Role.STRIKES, Role.WIDTH) or state.waiting(Role.STRIKE, Role.NUMBER)[1:]
    if typed.strategy is STRADDLE or has_strikes:
        premium_in_bp(state, token)
        return
    state.tokens.append(token)
    if not typed.strategy.has_one_right:  # dealers differ on whether it is between the strikes, or from the money
        size = token.value
        state.ask(
            "rate",
            f"{quoted(word.text)} is read as the distance between the strikes; to mean that write {size} wide, and for "
            f"that distance to each side of the money write {size} out",
        )


def with_strikes(state: LineState, typed: TypedStrategy) -> TypedStrategy:
    """Return the strategy with the line's strikes, or its width. Refuse too many or too few."""
    strategy, count = typed.strategy, typed.strategy.strike_count
    if typed.family == "swaption" and "effective" not in state.fields:
        other = "" if strategy.has_one_right else f", and for a cap and a floor write cap/floor {strategy.name}"
        raise ShorthandError(typed.word, f"has no expiry; for swaptions write it with the term, as in 1y10y{other}")
    if "rate" in state.fields or "strike" in state.fields:
        field = "rate" if "rate" in state.fields else "strike"
        state.tokens.append(Token(state.sources[field], "", Role.STRIKE, state.drop(field)))
    (_futures_numbers if typed.family == "future_option" else _rates_numbers)(state, typed)
    tokens = sorted(state.take(Role.NUMBER, Role.STRIKE, Role.STRIKES), key=lambda each: each.word.start)
    strikes = [each.strip("@%") for token in tokens for each in token.value.split()]
    widths, asked = state.take(Role.WIDTH), state.take(Role.SOLVE)
    if (
        count == 2
        and len(strikes) == 1
        and not widths
        and not asked
        and re.match("atmf? [+-]", tokens[0].word.text.lower())
    ):
        strikes.insert(0, "par")  # with a space, `atm +40` is two strikes where two are needed
    if widths and (count == 1 or strikes[1:] or widths[1:]):
        raise ShorthandError(widths[-1].word, f"is a width, but the {strategy.name}'s strikes are set without it")
    if widths and asked:
        raise no_strike_to_solve(widths[0])
    solves = bool(asked) and count > 1 and len(strikes) == count - 1
    if any(each.value != ZERO_COST for each in asked) and not (solves and {"premium", "price"} & state.fields.keys()):
        raise ShorthandError(
            asked[0].word, "needs a premium, and all the strikes but one; a straddle's cannot be solved"
        )
    if len(strikes) > count or (len(strikes) < count and count > 1 and not widths and not solves):
        width = ", or the distance between them, as in 50 wide" * (count > 1)
        raise ShorthandError(typed.word, f"needs {counted(count, 'strike')}{width}; the line has {len(strikes)}")
    strikes = futures_strikes(strikes) if typed.family == "future_option" else strikes
    return typed._replace(strikes=tuple(strikes), width=float(widths[0].value) if widths else None, solves=solves)


def _rates_numbers(state: LineState, typed: TypedStrategy) -> None:
    """Take the numbers that are too large for strikes: a width, a size in millions, or a premium in bp."""
    numbers = state.waiting(Role.NUMBER)
    for token in numbers:
        if not re.fullmatch(f"@?-?{NUMBER}%?", token.value):
            raise ShorthandError(token.word, "is no strike; write it in percent, or as in atm+50")
        if (
            re.fullmatch("[0-9]{4,}", token.value)
            and "notional" not in state.fields
            and not state.waiting(Role.MILLIONS)
        ):
            state.place([token])
            state.fill("notional", token.value, token.word)
    large = [each for each in state.waiting(Role.NUMBER) if re.fullmatch(f"@?{NUMBER}", each.value)]
    large = [each for each in large if float(each.value.lstrip("@")) > HIGHEST_STRIKE + 5]
    has_strikes = len(state.waiting(Role.NUMBER, Role.STRIKE)) - len(large) > 1 or state.waiting(
        Role.STRIKES, Role.WIDTH
    )
    if large and typed.strategy is not STRADDLE and not has_strikes and not state.waiting(Role.SOLVE):
        beside = [each for each in large if state.role_beside(each, -1) is Role.STRATEGY]
        state.place([width := (beside or large)[-1]])
        state.tokens.append(width._replace(role=Role.WIDTH, value=width.value.lstrip("@")))
        large.remove(width)
    state.place(large)
    before = [each for each in large if each.word.start < typed.word.start or state.text_beside(each, -1) == "in"]
    for token in [*without_bare_size(state, before), *(each for each in large if each not in before)]:
        premium_in_bp(state, token._replace(value=token.value.lstrip("@")))
        state.ask("premium", f"{quoted(token.word.text)} has no unit, and is read as the premium in bp")


def _futures_numbers(state: LineState, typed: TypedStrategy) -> None:
    """Take the numbers that are no strikes: the number of contracts, which comes first, and the price."""
    numbers = state.waiting(Role.NUMBER)
    is_sized = {"quantity", "notional"} & state.fields.keys()
    for token in numbers:
        text = token.value.lstrip("@")
        is_marked = token.value[0] == "@" or state.text_beside(token, -1) in ("at", "for")
        if not re.fullmatch(f"-?{NUMBER}", text):
            raise ShorthandError(token.word, "is no strike or price; write each as a decimal, as in 96.25")
        is_a_strike = _LOWEST_PRICE < float(futures_strikes([text])[0]) < _HIGHEST_PRICE
        opens = token == numbers[0] and token.word.start < state.sources["contract"].start
        if not is_sized and text.isdigit() and not is_marked and (opens or not is_a_strike or text == "100"):
            state.fill("quantity", text, token.word, certain=True)
            is_sized = {"quantity"}
        elif not is_a_strike and abs(float(text)) > _HIGHEST_PREMIUM:
            state.fill("price", f"{text}bp", token.word)
            reading = f"is read as a price of {float(text) / 100:g}"
            state.ask("price", f"{quoted(token.word.text)} has no unit, and {reading}")
        elif not is_a_strike:
            state.fill("price", plain(float(text)), token.word)
        else:
            continue
        state.place([token])
