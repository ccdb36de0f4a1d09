"""Deal on a live quote: book it at the price that was on the screen, once a person has confirmed any doubts."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from desk.errors import DeskError, InputError, UnconfirmedError
from desk.internals import internals
from desk.pricing.engine import Engine
from desk.text import figure, listed
from desk.ui.dialogs.form import same_doubts
from desk.ui.quoting.quotes import Quotes
from desk.ui.quoting.quotes_table import reason_for_no_price
from desk.ui.threads.worker import Worker
from desk.ui.ticket.texts import why_nothing_is_dealt
from desk.workflows.desk import Desk
from desk.workflows.entry.requests import Request
from desk.workflows.screen.live_quotes import Detail, LiveQuote, Screen
from desk.workflows.trading.after_close import close_cautions
from desk.workflows.trading.package_deals import PackageDeal
from desk.workflows.trading.two_way import TwoWay, dealt_at, keeps_its_coupon, lacks_for_booking, mid_of, quoted_strike

_MAYBE_SAVED = "this may already have been saved, as the connection was lost; look in History"


@dataclass(frozen=True)
class Order:
    """A deal as it was on the screen when its key was pressed. Later moves of the market do not change it."""

    quote: LiveQuote
    line: str
    summary: str  # such as "the desk pays 3.9635"
    request: Callable[[], Request]  # this reads and sizes it, so it is called on the worker's thread
    screen: Screen
    price: TwoWay | None = None  # None for a line that is booked as typed
    lasting_doubts: tuple[str, ...] = ()


class Question(NamedTuple):
    """An order that waits for the user to confirm its doubts."""

    order: Order
    detail: Detail
    doubts: tuple[str, ...]


class Booking(NamedTuple):
    """What an order did."""

    words: str
    step: str  # its label in the undo history


class Dealing(QObject):
    """Turns a key into one booking. While one is on its way, no other key books anything.

    A quote that has been dealt is closed, and no other is selected in its place, so a repeated key finds nothing to
    deal.
    """

    changed = Signal()
    sent = Signal()  # an order is on its way
    refused = Signal(object)  # a DeskError
    booked = Signal(object, str, str)  # the Order, a sentence that says what was done, and its label for undo

    def __init__(self, quotes: Quotes, worker: Worker) -> None:
        super().__init__(quotes)
        self._quotes, self._worker = quotes, worker
        self.saving: LiveQuote | None = None  # the quote whose order is on its way
        self.question: Question | None = None
        self._unconfirmed: set[LiveQuote] = set()
        quotes.changed.connect(self._drop_outdated_question)

    def on_side(self, place: int) -> None:
        """Deal the selected quote on its bid or its offer."""
        self._start(lambda quote, screen: self._at_two_way(quote, screen, place))

    def as_typed(self) -> None:
        self._start(self._as_typed)

    def confirm(self) -> None:
        if self.question and not self.saving:
            self._send(self.question.order, self.question.doubts)

    def decline(self) -> None:
        self.question = None
        self.changed.emit()

    def _start(self, order_of: Callable[[LiveQuote, Screen], Order]) -> None:
        quotes = self._quotes
        if self.saving and quotes.selected and quotes.selected is not self.saving:
            quotes.selected.missed = True
            self.refused.emit(InputError("the deal before this one was still being saved"))
        if self.saving or not quotes.snapshot:
            return
        self.question = None
        try:
            if reason := why_nothing_is_dealt(quotes.snapshot):
                raise InputError(reason)
            if not quotes.selected:
                raise InputError("no quote is selected")
            if not quotes.screen:
                raise InputError("the figures are out of date")
            order = order_of(quotes.selected, quotes.screen)
        except InputError as error:
            self.refused.emit(error)
            return
        if order.quote in self._unconfirmed:
            order = replace(order, lasting_doubts=(_MAYBE_SAVED, *order.lasting_doubts))
        self._send(order, ())

    def _request_on_show(self, quote: LiveQuote) -> Request:
        reading = quote.reading
        if not reading or self._quotes.shown[quote].updating:
            raise InputError("its price was not on the screen yet")
        if not reading.request:
            raise InputError(str(reading.refusal))
        if not reading.request.sized:
            raise InputError("this is a level alone; press F2 and give it a size")
        return reading.request

    def _at_two_way(self, quote: LiveQuote, screen: Screen, place: int) -> Order:
        request, shown, line = self._request_on_show(quote), self._quotes.shown[quote], quote.line
        if not (price := shown.price):
            raise InputError(f"{reason_for_no_price(quote, shown)}, so there is no two-way price")
        if (level := price.on(side := price.convention.sides[place])) is None:
            raise InputError(f"to unwind {request.name} the desk {request.side}s, which is the other side")
        how = "its coupon, with the upfront that makes it worth" if keeps_its_coupon(request) else "at"
        summary = f"the desk {side}s {how} {price.shown(level)}"
        doubts = tuple(_against_the_line(request, price, side, level))
        return Order(
            quote, line, summary, lambda: dealt_at(screen.read(line), side, level, screen.engine), screen, price, doubts
        )

    def _as_typed(self, quote: LiveQuote, screen: Screen) -> Order:
        if lacks := lacks_for_booking(self._request_on_show(quote)):
            raise InputError(f"the line needs {lacks} to be booked as typed; F7 and F8 deal at the two-way price")
        detail = quote.detail
        if not (detail and (request := detail.request) and detail.screen.reads_as(screen)):
            raise InputError(str(detail.refusal) if detail and detail.refusal else "it had not been read back yet")
        return Order(quote, quote.line, "as typed", lambda: request, screen)

    def _send(self, order: Order, confirmed: tuple[str, ...]) -> None:
        def done(result: Question | Booking) -> None:
            self.saving, self.question = None, result if isinstance(result, Question) else None
            order.quote.missed = isinstance(result, Question)
            if isinstance(result, Booking):
                self._unconfirmed.discard(order.quote)
                self.booked.emit(
                    order, f"{result.words}: {' '.join(order.line.split())}, {order.summary}.", result.step
                )
            self._drop_outdated_question()
            self.changed.emit()

        def refused(error: DeskError) -> None:
            self.saving, self.question, order.quote.missed = None, None, True
            if isinstance(error, UnconfirmedError):
                self._unconfirmed.add(order.quote)
            self.refused.emit(error)

        self.saving = order.quote
        self.sent.emit()
        self.changed.emit()
        self._worker.ask(lambda desk: _book(desk, order, confirmed), done, refused)

    def _drop_outdated_question(self) -> None:
        """Forget a question once another quote, line, date or mode is on the screen."""
        if question := self.question:
            quotes, order = self._quotes, question.order
            same_quote = quotes.selected is order.quote and order.quote.line == order.line
            same_date = quotes.snapshot is not None and quotes.snapshot.date == order.screen.engine.market.date
            if not (same_quote and same_date) or (quotes.snapshot and why_nothing_is_dealt(quotes.snapshot)):
                self.decline()


def _against_the_line(request: Request, price: TwoWay, side: str, level: float) -> Iterator[str]:
    """Yield a doubt if the key deals on another side, or at another level, than the line itself gives."""
    if request.sided and side != request.side:
        yield f"this is the other side: by the line the desk {request.side}s, and by this key it {side}s"
    elif keeps_its_coupon(request) or quoted_strike(request):  # the line's own figure is dealt as it stands
        return
    elif request.dealt is not None and round(request.dealt - level, 8):
        yield f"the line gives {price.shown(request.dealt)}, and this key deals at {price.shown(level)}"


def _book(desk: Desk, order: Order, confirmed: tuple[str, ...]) -> Question | Booking:
    """Check the order against the book as it is now. Book it and say so, unless it has unconfirmed doubts."""
    services, request = internals(desk), order.request()
    engine = services.session.current_engine()
    deal = services.packages.price(request)
    doubts = (*order.lasting_doubts, *deal.doubts, *deal.questions)
    if order.price and engine is not order.screen.engine:
        doubts += tuple(_moved_through(order.price, request, engine))
    if doubts and not same_doubts(confirmed, doubts):
        return Question(order, Detail(order.screen, 0.0, request, deal), doubts)
    booked = services.packages.book(deal)
    step = services.session.history.undo[-1].label
    late = " after the close" if close_cautions(services.archive.saved(), engine.market.date) else ""
    if request.unwinding:
        fee = deal.fee if isinstance(deal, PackageDeal) else None
        paid = "" if fee is None else f" for ${figure(abs(fee))} {'to' if fee >= 0 else 'from'} the desk"
        return Booking(f"Unwound {request.name}{late}{paid}", step)
    legs = f" ({listed(booked.trades, 4)})" if booked.trades[1:] else ""
    return Booking(f"Booked {booked.id}{legs}{late}", step)


def _moved_through(price: TwoWay, request: Request, engine: Engine) -> Iterator[str]:
    """Yield a doubt if the market has moved so far since the key was pressed that the desk would deal at a loss."""
    convention = price.convention
    mid, level = round(mid_of(request, engine), convention.places), price.on(request.side)
    assert level is not None
    towards_offer = (level - mid) * convention.per_width
    if towards_offer > 0 if request.side == convention.sides[0] else towards_offer < 0:
        yield f"the market has moved through this price, and mid is {figure(mid, convention.places)}"
