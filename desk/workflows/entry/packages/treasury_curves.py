"""Make the legs of a switch or a fly of benchmark Treasuries, or of swap spreads."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from desk.text import quoted
from desk.workflows.entry.packages.building import sized_dv01
from desk.workflows.entry.packages.phrase import Phrase
from desk.workflows.entry.packages.request import ON_A_RATE
from desk.workflows.entry.packages.treasury_spreads import TREASURIES, benchmark_leg
from desk.workflows.entry.shorthand import Shorthand
from desk.workflows.entry.shorthand_words import ShorthandError, Word
from desk.workflows.entry.typed_sizes import amount_in, is_dv01
from desk.workflows.entry.typed_terms import Draft

_SPREAD = "(?:spread|sprd)s?"
BOX = (
    f"(?:(?:swap +)?{_SPREAD} +)?box|(?:spread|sprd)[ -]?overs?|swap ?{_SPREAD}|{_SPREAD} +of +{_SPREAD}"
    f"|(?:vs|v|over|against) +(?:{TREASURIES})"
)
LIKELY_BOX = f"{_SPREAD}(?= +(?:curve|switch|fly|butterfly))"
CASH = f"(?:in +)?(?:cash|otrs?|on[- ]the[- ]runs?|{TREASURIES})"
_NAMES = {"counterparty", "portfolio", "trade_date"}


class Underlying(NamedTuple):
    """The words which say that a curve trade is not of swaps alone."""

    word: Word
    has_swaps: bool

    @property
    def noun(self) -> str:
        return "spreadover" if self.has_swaps else "Treasury"


def take_underlying(phrase: Phrase, legs: Word) -> Underlying | None:
    """Remove the words that make a curve trade one of swap spreads or of Treasuries. `legs` may, as CT2/CT10 does."""
    if words := phrase.take_all(BOX):
        phrase.refuse_if_a_name(words[0], "a package of swap spreads")
        return Underlying(words[0], has_swaps=True)
    if word := phrase.take(LIKELY_BOX):
        phrase.questions.append(
            f"{quoted(word.text)} is read as swap spreads, so Treasuries are dealt too; to mean that write box, and "
            "for swaps alone drop it"
        )
        return Underlying(word, has_swaps=True)
    if words := phrase.take_all(CASH):
        phrase.refuse_if_a_name(words[0], "a package of Treasuries")
        return Underlying(words[0], has_swaps=False)
    return Underlying(legs, has_swaps=False) if legs.bare.startswith("ct") else None


def check_legs(underlying: Underlying, reads: Sequence[Shorthand]) -> None:
    """Refuse legs that no benchmark matches, and a swap's terms on a package that has no swap."""
    for read in reads:
        fields = read.fields
        is_spot = fields.get("effective", "spot") == "spot" and "roll" not in fields
        if fields["type"] != "swap" or not is_spot or not re.fullmatch("[0-9]+y", fields["maturity"]):
            raise ShorthandError(underlying.word, "needs spot legs of the benchmarks' terms, as in 2s10s")
        if not underlying.has_swaps and set(read.said) - _NAMES - {"type", "side", "notional", "maturity", "rate"}:
            raise ShorthandError(underlying.word, "is a package of Treasuries, so it takes none of a swap's terms")


def hedges(phrase: Phrase, reads: Sequence[Shorthand], swaps: Sequence[Draft], size: str) -> list[Draft]:
    """Return each swap's benchmark, in equal DV01."""
    dv01 = sized_dv01(phrase, swaps[1], size)
    return [
        benchmark_leg(phrase, read, read.fields["maturity"], swap.trade.terms.side, dv01 * _share(at, len(reads)))
        for at, (read, swap) in enumerate(zip(reads, swaps, strict=True))
    ]


def treasuries(phrase: Phrase, reads: Sequence[Shorthand], side: str, size: str) -> list[Draft]:
    """Return benchmarks that are weighted by DV01. A payer gains as the second one's yield rises, and so sells it."""

    def leg(at: int, amount: float | str) -> Draft:
        hedged = ON_A_RATE[side == ON_A_RATE[0]] if at == 1 else side
        return benchmark_leg(phrase, reads[at], reads[at].fields["maturity"], hedged, amount)

    main = leg(1, amount_in(size, "notional") if is_dv01(size) and not phrase.level_only else _face(size))
    dv01 = sized_dv01(phrase, main, size)
    return [main if at == 1 else leg(at, dv01 * _share(at, len(reads))) for at in range(len(reads))]


def _face(size: str) -> float | str:
    """Return a typed face, or for a DV01 that is not priced, the stand-in that `sized_dv01` gives."""
    return 1.0 if is_dv01(size) else size


def _share(at: int, count: int) -> float:
    return 1.0 if at == 1 else 1 / (count - 1)
