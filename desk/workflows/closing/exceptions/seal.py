"""The exceptions for trade versions that were changed outside SwapDesk."""

from collections.abc import Iterator

from desk.text import counted, figure
from desk.workflows.closing.day import DayToClose
from desk.workflows.closing.exceptions.effects import in_cents
from desk.workflows.closing.exceptions.kinds import CloseException, Kind

_MOST = 20  # breaks that are named
_ADVICE = "so the day's PV and P&L may be wrong; run verify"


def broken_seals(day: DayToClose) -> Iterator[CloseException]:
    found = day.book.seal.breaks(quick=True)
    effects = _effects(day, {each.id for each in found})
    for each in found[:_MOST]:
        effect = effects.pop(each.id, None)  # a trade with several breaks has its effect told once
        yield CloseException(Kind.SEAL, each.id, f"the seal is broken: {each.text}{_outcome(effect)}", effect)
    if rest := found[_MOST:]:
        effect = in_cents(sum(effects.values())) or None
        text = f"the seal is broken on {counted(len(rest), 'more version')}{_outcome(effect)}"
        yield CloseException(Kind.SEAL, "", text, effect)


def _effects(day: DayToClose, ids: set[str]) -> dict[str, float]:
    """Return the dollars by which those trades have jumped from the last close's PVs, for those that have."""
    explained, ledger = day.explained, day.explained.ledger
    # A trade that has gone from the book, with no event to say so, has taken its whole value with it.
    vanished = ids - ledger.since.touched
    jumps = {
        name: explained.figures["changes"][at] if name in vanished else explained.jumps[at]
        for name, at in ledger.rows_of(ids).items()
    }
    return {name: cents for name, jump in jumps.items() if (cents := in_cents(jump))}


def _outcome(effect: float | None) -> str:
    if effect is None:
        return f", {_ADVICE}"
    way = "gain" if effect > 0 else "loss"
    return f". Against the last close's PV that is a {way} of ${figure(abs(effect))}, which is in changes; run verify"
