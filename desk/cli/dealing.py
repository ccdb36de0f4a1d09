"""What the trading commands do."""

import datetime as dt
import sys
from collections.abc import Callable, Sequence
from typing import Any

import typer

from desk.cli.actions import Destination, opened, say
from desk.errors import DeskError, InputError
from desk.files.cells import profit_target, signed_amount
from desk.internals import internals
from desk.market.checks import finite
from desk.text import figure, quoted, shifted
from desk.workflows.desk import Desk
from desk.workflows.entry.requests import Kind
from desk.workflows.entry.shorthand_words import LONGEST_WORD, ShorthandError
from desk.workflows.entry.typed_terms import no_level, redrafted
from desk.workflows.reports import trading_reports
from desk.workflows.trading.deal_questions import leg_alone
from desk.workflows.trading.deals import Deal
from desk.workflows.trading.package_deals import PackageDeal
from desk.workflows.trading.package_service import check_bookable


def dollars(text: str | None, field: str) -> float | None:
    return None if text is None else signed_amount(text, field)


def quote(
    book: str,
    date: dt.date | None,
    words: Sequence[str],
    solve: str | None,
    profit: str,
    width: float | None,
    destination: Destination,
) -> None:
    with opened(book, date) as desk:
        deal = _quoted(desk, words, solve, profit, for_booking=False, width=width)
        destination.write(trading_reports.quote_report(deal))
    if not deal.valuation.complete:
        raise DeskError(deal.cautions[0])


def book(
    book: str,
    date: dt.date | None,
    words: Sequence[str],
    solve: str | None,
    profit: str,
    id: str,
    other: str,
    margin_bp: float,
    *,
    yes: bool,
) -> None:
    with opened(book, date) as desk:
        deal = _quoted(desk, words, solve, profit, for_booking=True)
        if isinstance(deal, PackageDeal):
            if other:
                raise InputError("only a single deal can be booked back to back", "back_to_back")
            _confirm(deal, yes=yes)
            booked = internals(desk).packages.book(deal, id)
            say(f"{'Unwound' if deal.request.unwinding else 'Booked'} {booked.id}: {', '.join(booked.trades)}")
            print(booked.id)
            return
        margin = shifted(finite(margin_bp, "margin_bp"), -4)
        _confirm(internals(desk).trading.price_pair(deal, other, margin) if other else deal, yes=yes)
        ids = desk.book_pair(deal, back_to_back=other, margin=margin) if other else [desk.book(deal, id=id)]
    print(*ids, sep="\n")


def amend(book: str, date: dt.date | None, id: str, changes: Sequence[str], reason: str, *, yes: bool) -> None:
    with opened(book, date) as desk:
        old, engine = desk.trade(id), internals(desk).session.current_engine()
        deal = internals(desk).trading.price_draft(redrafted(old, named_cells(changes), engine), old)
        _confirm(deal, yes=yes, value="PV")
        internals(desk).trading.amend_to(old, deal.trade, None, reason)
        _say_last(desk, id)


def copy(book: str, date: dt.date | None, id: str, changes: Sequence[str], *, yes: bool) -> None:
    with opened(book, date) as desk:
        draft = redrafted(desk.trade(id), named_cells(changes), internals(desk).session.current_engine(), as_new=True)
        if package := desk.trade(id).package:
            say(f"Note: {id} is a leg of {package}, but the copy is in no package")
        _confirm(internals(desk).trading.price_draft(draft), yes=yes)
        print(internals(desk).trading.book_copy(draft.trade, id))


def event(book: str, date: dt.date | None, id: str, act: Callable[[Desk], None]) -> None:
    with opened(book, date) as desk:
        legs = internals(desk).packages.legs_of(id)
        versions = len(desk.history(legs))
        act(desk)
        touched = [each.id for each in desk.history(legs)[:-versions]] if legs else [id]
        for name in reversed(touched):
            _say_last(desk, name)
        if not legs and (trade := desk.trade(id)).package:
            say(f"Note: {leg_alone(trade)}")


def confirmed_event(book: str, date: dt.date | None, name: str, id: str, *, yes: bool, **given: Any) -> None:
    """Preview the event that the named `Desk` method would record, confirm it if need be, and then record it."""
    with opened(book, date) as desk:
        preview = internals(desk).trading.preview(name, id, given)
        if preview.doubts or sys.stdin.isatty():
            say(preview.words)
        _ask(preview.notes, preview.doubts, preview.questions, yes=yes)
        booked = getattr(desk, name)(id, **given)
        _say_last(desk, id)
    if booked:
        print(booked)


def reset(book: str, date: dt.date | None, id: str, **given: Any) -> None:
    """Reset a coupon, and say what its payment rests on. Nothing is asked, since both figures are the market's."""
    with opened(book, date) as desk:
        notes = internals(desk).trading.preview("reset", id, given).notes
        desk.reset(id, **given)
        _say_last(desk, id)
        for note in notes:
            say(f"Note: {note}")


def settle_expiries(book: str, date: dt.date | None) -> None:
    with opened(book, date) as desk:
        for id in (settled := desk.settle_expiries()):
            _say_last(desk, id)
        if not settled:
            say(f"No option ends on {desk.date}")


def history(book: str, ids: Sequence[str] | None, destination: Destination) -> None:
    with opened(book, None) as desk:
        destination.write(trading_reports.history_report(desk.history(_with_legs(desk, ids))))


def names(
    book: str,
    date: dt.date | None,
    kind: str,
    add: str | None,
    remove: str | None,
    rename: tuple[str, str] | None,
    destination: Destination,
) -> None:
    with opened(book, date) as desk:
        if add is not None:
            desk.add_name(kind, add)
        if remove is not None:
            desk.remove_name(kind, remove)
        if rename:
            desk.rename(kind, *rename)
        destination.write(trading_reports.names_report(kind, desk.names(kind), desk.date))


def _quoted(
    desk: Desk, words: Sequence[str], solve: str | None, profit: str, *, for_booking: bool, width: float | None = None
) -> Deal | PackageDeal:
    """Price the words as a line of shorthand. An error repeats the line, and points at the word at fault."""
    line = words[0] if len(words) == 1 else " ".join(map(_requoted, words))
    if profit != "0" and not solve:
        raise typer.BadParameter("--profit needs --solve")
    target, unit = profit_target(profit)
    try:
        request = internals(desk).trading.read(line)
        if request.kind is not Kind.OUTRIGHT:
            if for_booking:
                check_bookable(request)
            return desk.quote(line, solve=solve, profit=target, unit=unit, width=width)
        draft = internals(desk).trading.draft(request, "", "", None, needs=["side"] if for_booking else [])
        if solve or not for_booking:
            deal = desk.quote(line, solve=solve, profit=target, unit=unit, width=width)
        else:  # `quote` needs a market, but a book without quotes must still take trades
            deal = internals(desk).trading.price_draft(draft)
    except ShorthandError as error:
        start = line.rfind("\n", 0, error.start) + 1  # of a list, only the line at fault is repeated
        if len(line := line[start:].partition("\n")[0]) > LONGEST_WORD:  # too long to repeat
            raise
        raise DeskError(f"{error}\n  {line}\n  {' ' * (error.start - start)}{'^' * error.length}") from None
    if for_booking and isinstance(deal, Deal) and deal.unpriced:
        raise no_level(deal.terms)
    return deal


def _with_legs(desk: Desk, ids: Sequence[str] | None) -> list[str] | None:
    """Return the ids with each package's legs in its place."""
    return [leg for name in ids for leg in internals(desk).packages.legs_of(name) or [name]] if ids else None


def _requoted(word: str) -> str:
    """Put back the quotes that the shell took off a name of several words, after any `key=` or `#`."""
    if " " not in word or '"' in word:
        return word
    if "=" in word:
        head = word[: word.index("=") + 1]
    elif word.startswith("#"):
        head = "#"
    else:
        head = ""
    return f'{head}"{word[len(head) :]}"'


def named_cells(changes: Sequence[str]) -> dict[str, str]:
    """Return the values of COLUMN=VALUE words, by column."""
    for change in changes:
        if "=" not in change:
            raise typer.BadParameter(f"{quoted(change)} is not a column and its value, as in rate=3.40")
    return {column.strip().lower(): value.strip() for column, _, value in (each.partition("=") for each in changes)}


def _confirm(deal: Deal | PackageDeal, *, yes: bool, value: str = "Profit") -> None:
    say(deal.words)
    if deal.valuation.complete and not (isinstance(deal, Deal) and deal.pair):
        say(f"{value} {figure(deal.profit.dollars)}, delta {figure(deal.valuation.parallel_delta)}")
    _ask(deal.cautions, deal.doubts, deal.questions, yes=yes)


def _ask(notes: Sequence[str], doubts: Sequence[str], questions: Sequence[str], *, yes: bool) -> None:
    """Print the notes and doubts, and raise unless the change may be saved.

    At a terminal the user is always asked, and the default answer is no if there is a doubt or a question. A script is
    stopped only by a doubt.
    """
    for note in notes:
        say(f"Note: {note}")
    for doubt in doubts:
        say(f"Check: {doubt}")
    if yes:
        return
    if sys.stdin.isatty():
        if not typer.confirm("Save it?", default=not (doubts or questions), err=True):
            raise DeskError("nothing was saved")
    elif doubts:
        raise DeskError(f"nothing was saved, because {'; and '.join(doubts)}. If that is meant, add --yes")


def _say_last(desk: Desk, id: str) -> None:
    """Print the trade's latest event."""
    (last,) = desk.history(id, most=1)
    say(f"{id} version {last.version}, {last.event} from {last.date or 'its start'}: {last.summary}")
