"""Read a condor of swaps, such as 2s5s10s30s: two middle legs against two wings, all in equal DV01."""

import re

from desk.workflows.entry.packages.building import packaged, sized_dv01
from desk.workflows.entry.packages.curve_trades import read_leg
from desk.workflows.entry.packages.dealing_words import BUYS, SELLS, size_of, take_level, typed_level
from desk.workflows.entry.packages.marking import level_over
from desk.workflows.entry.packages.phrase import STAND_IN_NOTIONAL, Phrase, level_field
from desk.workflows.entry.packages.request import ON_A_RATE, Kind, Request
from desk.workflows.entry.shorthand_words import ShorthandError, Word
from desk.workflows.entry.typed_sizes import dv01_size

CONDOR_LEGS = "(?:[0-9]{1,2}s/?){3}[0-9]{1,2}s|(?:[0-9]{1,2}y?/){3}[0-9]{1,2}y?"
CONDOR_WORDS = "(?:the +)?(?:condor|belly|body)"
_WEIGHTS = (-1.0, 1.0, 1.0, -1.0)
_MAIN = 2  # the longer middle leg, which a notional and a typed level are for


def read_condor(phrase: Phrase, word: Word) -> Request:
    """Return the condor whose legs are `word`. Its side is that of the middle legs, as a fly's is the belly's."""
    years = [int(each) for each in re.findall("[0-9]+", phrase.replace(word).text)]
    if years != sorted(set(years)):
        raise ShorthandError(word, "must run from the earliest leg to the latest, as 2s5s10s30s does")
    if unclear := phrase.take(f"{BUYS}|{SELLS}|(?:the +)?wings"):
        raise ShorthandError(
            unclear, "could be to pay the middle legs, or to receive them; write pay or rec, for the middle legs"
        )
    phrase.take_all(f"{CONDOR_WORDS}|the|(?:per|a|each) +leg")
    typed = take_level(phrase)
    reads = [read_leg(phrase, word, f"{each}y") for each in years]
    main = read_leg(phrase, word, f"{years[_MAIN]}y")  # last, so that the places of its words are the phrase's
    field = level_field(main.fields["type"])
    typed, size = typed_level(phrase, typed, main, field), size_of(phrase, main.fields)
    side, at_par = main.fields.get("side", ON_A_RATE[0]), {field: "par"}
    sides = {1.0: side, -1.0: ON_A_RATE[side == ON_A_RATE[0]]}
    sized = phrase.draft(main, side=side, notional=size or STAND_IN_NOTIONAL, **at_par)
    dv01 = dv01_size(sized_dv01(phrase, sized, size))
    legs = [
        sized if at == _MAIN else phrase.draft(read, side=sides[weight], notional=dv01, **at_par)
        for at, (read, weight) in enumerate(zip(reads, _WEIGHTS, strict=True))
    ]
    phrase.notes.append(
        f"The side is that of the middle legs, and the level is their sum less the wings'. The size is that of "
        f"{years[_MAIN]}y, and each leg has its DV01."
    )
    name = f"{''.join(f'{each}s' for each in years)} condor"
    return packaged(phrase, main, Kind.CONDOR, name, legs, level_over(legs, _WEIGHTS), [_MAIN], typed, sized=bool(size))
