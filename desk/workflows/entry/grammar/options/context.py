"""Tell from a whole line, in lower case, what kind of option it is about. Many of an option's words depend on that."""

from desk.workflows.entry.grammar.rules import NUMBER, has

PAYER, RECEIVER = "payers?|pyrs?|payr", "receivers?|rcvrs?|recvr|recr"
CAP_OR_FLOOR = "caps?|floors?|flr"
ONE_RIGHT = f"{PAYER}|{RECEIVER}|{CAP_OR_FLOOR}|calls?|puts?"
STRADDLE_WORDS = "straddles?|strads?|stradd|strd|strdl"
STRANGLE_WORDS = "strangles?|strang|strg|stgl|strgl"
RISK_REVERSAL_WORDS = "risk[- ]?rev(?:ersals?)?|r/?r|riskies?|risky"
TWO_RIGHTS = f"{STRADDLE_WORDS}|{STRANGLE_WORDS}|{RISK_REVERSAL_WORDS}"
RATIO = r"([123]) ?(?:x|:|by) ?(1\.5|[234])"
TWO_SIZES = r"([0-9]{2,4})(mm?)? ?(?:x|by) ?([0-9]{3,4}|[5-9][0-9])(mm?)?"  # as in 100x200, which is no expiry and term
STRIKE = rf"(?:(?:atmf?|a)? ?[+-] ?{NUMBER}(?: ?bps?)?|atmf?|{NUMBER}%?)"
STRIKES = rf"{STRIKE}(?: ?/ ?{STRIKE})+"
OPTION_CONTRACT = r"(?:sr3|sfr|ed|ge|tb|[02-5]q)[a-z][0-9]{1,2}"
FORWARD_TERM = r"(?:[0-9]{1,2}[wmy]x?){1,2}[0-9]{1,2}y|[0-9]{1,2}x[0-9]{1,2}"
PAID_FOR = r" \$?[0-9][0-9,.]* ?(?:bps?|c|cents?|k|mm?)? for(?!\S)"  # follows pay, in "pays 170bp for"
_HEDGE = "(?:hedged?|exchanged?|exch|neutral)"
WITH_DELTA = (
    f"(?:(?:with|incl|including|plus) +|w/ *)(?:(?:the|its|a) +)?delta(?:[- ]{_HEDGE})?|(?<!no )delta[- ]{_HEDGE}"
)
_OF_ONE_RIGHT = (
    rf"(?:{ONE_RIGHT}|pay|rec|receive)(?: (?:{RATIO}|1x2x1|ratio))? (?:spreads?|sprd|spd|fly|butterfly|ladder|condor)"
)
PAYABLE = r"prem\S*|up-?front\S*|fee|float\S*|flt|(?:pay|rec|receive) \S*(?:sofr|libor|ff)\S*|i|we|they|to"
_FORWARD = r"(?:[0-9]{1,2}[my]x?){1,2}[0-9]{1,2}y"
_A_STRIKE = r"atm\S*|a?[+-][0-9]\S*|strike|struck|[0-9]+\.[0-9]+%?|[0-9]+%|otm|itm"
_BUYING = r"b|s|buy\S*|sell\S*|bought|sold|purchas\S*|writ(?:e|es|ing)|long|short|prem\S*"
_ON_A_RATE = r"p|r|pay|pays|paying|paid|rec|recs|rcvs?|recv|receives?|receiving|received|swaps?|irs|to (?:fix|lock in)"
_AS_A_SIDE = r"(?:payer|receiver)s? (?:swap|of)|(?:is|am|are)(?: a)?(?: better)? (?:pay|receiv)ers?"


def is_a_limited_swap(line: str) -> bool:
    """Return whether the line's floor or cap is inside a swap, as in `rec 25m 5y floor 0`, and is not the product."""
    if has("floored|capped|collared", line):
        return True
    if not has(f"{CAP_OR_FLOOR}|collar", line) or has(rf"{_BUYING}|{TWO_RIGHTS}|pa\S+{PAID_FOR}", line):
        return False
    is_added = has(rf"(?:with|w/)(?: an?)?(?: \S+){{0,2}} (?:{CAP_OR_FLOOR})", line) and not has("collars?", line)
    return is_added or has(_ON_A_RATE, line)


def is_an_unnamed_swaption(line: str) -> bool:
    """Return whether pay or rec follows buy or sell, with a forward term and a strike: `sell 3m30y rec atm-25`."""
    has_sides = has(r"(?:buy\S*|sell\S*|bought|sold) (?:\S+ )*(?:pay|rec|receive)", line)
    has_term = has(_FORWARD, line) or (has(FORWARD_TERM, line) and has("(?:pay|rec|receive) spread", line))
    has_strike = has(f"{_A_STRIKE}|{STRIKES}|[0-9]+ wide", line)
    return has_sides and has_term and has_strike and not has(f"{PAYABLE}|vs?|and", line)


def is_abbreviated_spread(line: str) -> bool:
    """Return whether ps, rs or cs stands for a spread, as it does if the line has strikes and no other right."""
    has_strikes = has(f"{STRIKES}|[0-9]+ ?(?:bps? )?wide", line) and has(f"{FORWARD_TERM}|{OPTION_CONTRACT}", line)
    return has("ps|rs|cs", line) and has_strikes and not has(f"{ONE_RIGHT}|{TWO_RIGHTS}|collars?|{_ON_A_RATE}", line)


def is_an_option(line: str) -> bool:
    """Return whether the line names an option, or a package of them, that has a premium."""
    named = has(f"{ONE_RIGHT}|{TWO_RIGHTS}|swaptions?|swpt?n|collars?|corridors?|cap/floor|[0-9.]{{4,}}[cp]", line)
    named = named or is_an_unnamed_swaption(line)
    return (named or is_abbreviated_spread(line)) and not is_a_limited_swap(line) and not has(_AS_A_SIDE, line)


def has_several_strikes(line: str) -> bool:
    """Return whether the line is a strategy's or a collar's, so that a strike's place decides whose it is."""
    named = has(f"{TWO_RIGHTS}|{_OF_ONE_RIGHT}|collars?|corridors?", line)
    has_ratio = has(RATIO, line) and has(f"{STRIKE} {STRIKE}|zero[- ]?cost|costless", line) and has_a_ratio(line)
    return ((named or has_ratio) and is_an_option(line)) or is_abbreviated_spread(line)


def has_a_ratio(line: str) -> bool:
    """Return whether a word such as 1x2 is a ratio, as it is if other words give the option's dates."""
    return has(rf"(?!{RATIO}(?!\S))(?:{FORWARD_TERM}|[0-9]+ ?(?:y|yrs?|years?)|{OPTION_CONTRACT})", line)


def is_a_swaption_strategy(line: str) -> bool:
    """Return whether a word such as straddle stands for swaptions, as it does unless the line names a cap."""
    is_a_spread = has("(?:pay|rec|receive) spread", line) and is_an_unnamed_swaption(line)
    is_named = has(TWO_RIGHTS, line) or is_a_spread or is_abbreviated_spread(line)
    return is_named and not has(f"{CAP_OR_FLOOR}|cap/floor|c/f|{OPTION_CONTRACT}", line)


def has_strikes(text: str) -> bool:
    """Return whether figures such as 3/5, and words such as fly, belong to options and not to a curve trade.

    `text` is a line as it was typed.
    """
    line = " ".join(word.strip("?!,.") for word in text.lower().split())
    has_legs = has("(?:[0-9]{1,2}s/?){2,4}", line)
    return not has_legs and (
        has_several_strikes(line) or (has(STRIKES, line) and has(f"{CAP_OR_FLOOR}|collar(?:ed)?", line))
    )


def has_a_delta_hedge(text: str) -> bool:
    """Return whether a line, as it was typed, is an option that is dealt with its delta hedge."""
    line = " ".join(word.strip("?!,.") for word in text.lower().split())
    return has(WITH_DELTA, line) and is_an_option(line)
