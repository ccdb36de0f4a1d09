"""Add the delta hedge to an option that is dealt with it, as in `buy 100m 3m10y payer w/ delta`."""

from dataclasses import replace

from desk.errors import InputError
from desk.risk.deals import valued_alone
from desk.text import figure, quoted
from desk.trades.options import Swaption
from desk.workflows.entry.packages.phrase import Phrase
from desk.workflows.entry.packages.request import ON_A_RATE, Kind, Request
from desk.workflows.entry.shorthand_words import Word
from desk.workflows.entry.typed_sizes import dv01_size
from desk.workflows.entry.typed_terms import columns_of, drafted, fields_of

_LEAST_DV01 = 1.0  # dollars a basis point


def with_delta_hedge(request: Request, word: Word, phrase: Phrase) -> Request:
    """Return swaptions as a list with the swap that offsets their parallel delta: their underlying, at par.

    Any other option, or one with no side or size, is returned alone with a question.
    """
    trades, engine = [each.trade for each in request.legs], phrase.engine
    if phrase.level_only:
        return request
    if not (request.sized and request.sided and all(isinstance(each.terms, Swaption) for each in trades)):
        asked = (
            f"{quoted(word.text)} is not dealt, as the hedge is added only to swaptions that have a side and a size; "
            "this is the option alone"
        )
        return request.remarked(question=asked)
    valuation = valued_alone([replace(each, id=str(at)) for at, each in enumerate(trades)], engine)
    for problem in valuation.problems:
        raise InputError(f"its delta hedge cannot be sized: {problem.reason}", "line")
    if abs(delta := valuation.parallel_delta) < _LEAST_DV01:
        return request.remarked(question=f"{quoted(word.text)} is not dealt, as the option has no delta to hedge")
    kept = {*columns_of("swap"), "counterparty", "portfolio", "trade_date"}
    fields = {name: text for name, text in fields_of(trades[0], engine.market).items() if name in kept}
    side = ON_A_RATE[int(delta > 0)]  # an option that gains as rates rise is hedged by receiving
    hedge = drafted(fields | {"type": "swap", "side": side, "rate": "par", "notional": dv01_size(abs(delta))}, engine)
    note = f"The last trade is the delta hedge: the underlying swap at par, which offsets ${figure(abs(delta))} a bp."
    if request.legs[0].unpriced:
        request = request.remarked(question="no strike is given, so the option is struck at the money")
    legs = (*(replace(each, cautions=(), questions=(), unpriced=False) for each in request.legs), hedge)
    return Request(
        Kind.LIST,
        "the option with its delta hedge",
        legs,
        movers=(),
        notes=(*request.notes, note),
        cautions=request.cautions,
        questions=request.questions,
    )
