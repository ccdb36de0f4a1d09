"""The live quotes: which there are, which is selected, and the background work that keeps them current."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from desk.errors import DeskError, InputError
from desk.files.cells import number
from desk.risk.levels import Level
from desk.text import plain
from desk.ui.settings import Settings
from desk.ui.threads.background import BackgroundThread
from desk.ui.threads.task import Task
from desk.ui.threads.worker import Worker
from desk.workflows.screen.list_splitting import lines_in
from desk.workflows.screen.live_quotes import Detail, LiveQuote, Reading, Screen, Shown, detail_of, reading_of
from desk.workflows.screen.snapshots import Snapshot
from desk.workflows.trading.two_way import USUAL_WIDTH, a_width

_PAINTING = 30  # ms for the panes to be painted, or for the next key, before the background work starts
_TYPING = 200  # ms of quiet before snapshots are asked to mark a new level


def width_in(text: str) -> float:
    """Return a width as it was typed, such as 0.5 or 0.5bp."""
    return a_width(number(text.strip().lower().removesuffix("bp").strip(), "width"))


class Quotes(QObject):
    """Holds the live quotes and what each shows for the snapshot on the screen.

    A new date reads every line again, since 5y then means other dates. Another book closes them all.
    """

    changed = Signal()

    def __init__(self, parent: QObject, worker: Worker, settings: Settings) -> None:
        super().__init__(parent)
        self._worker, self._settings = worker, settings
        self.background = BackgroundThread(self)
        self.all: list[LiveQuote] = []
        self.selected: LiveQuote | None = None
        # The quotes that have been dealt, and those whose deals have been undone, by the label of the step.
        self._dealt, self._undone = defaultdict[str, list[LiveQuote]](list), defaultdict[str, list[LiveQuote]](list)
        self.shown: dict[LiveQuote, Shown] = {}
        self.snapshot: Snapshot | None = None
        self.screen: Screen | None = None  # None while the window's figures may be wrong
        self.usual_width = USUAL_WIDTH
        with suppress(InputError):
            self.usual_width = width_in(settings.text("width"))
        self._in_sight = False
        self._soon = QTimer(self, singleShot=True, interval=_PAINTING)
        self._soon.timeout.connect(self._work)
        self._quiet = QTimer(self, singleShot=True, interval=_TYPING)
        self._quiet.timeout.connect(self._ask_for_levels)

    @property
    def busy(self) -> bool:
        """Whether any figure of a quote is still to come."""
        return bool(self.background.tasks) or self._soon.isActive() or self._quiet.isActive()

    def follow(self, snapshot: Snapshot) -> None:
        if self.snapshot and self.snapshot.path != snapshot.path:
            self.all, self.selected = [], None
            self._dealt.clear()
            self._undone.clear()
        self.snapshot, self.screen = snapshot, Screen.of(snapshot)
        self.refresh()

    def doubt(self, reason: str) -> None:
        """Withdraw every price if the window's figures may be wrong. The next snapshot brings them back."""
        if reason:
            self.screen = None
            self.refresh()

    def look(self, *, in_sight: bool) -> None:
        """Say whether the ticket can be seen. Nothing is worked out in the background while it cannot."""
        self._in_sight = in_sight
        self.refresh()

    def add(self, line: str) -> LiveQuote:
        self.all.append(quote := LiveQuote(line))
        self.select(quote)
        return quote

    def select(self, quote: LiveQuote | None) -> None:
        self.selected = quote
        self.refresh()

    def close(self, quote: LiveQuote, *, select_next: bool) -> None:
        """Remove a quote. If it was selected, then so is its neighbour, or else none."""
        if quote in self.all:
            at = self.all.index(quote)
            del self.all[at]
            if quote is self.selected:
                self.selected = self.all[min(at, len(self.all) - 1)] if self.all and select_next else None
            self.refresh()

    def close_dealt(self, quote: LiveQuote, step: str) -> None:
        """Close a quote that has been dealt, and keep it in case the step with that label is undone."""
        self._dealt[step].append(quote)
        self._undone.clear()  # a new step leaves nothing to redo
        self.close(quote, select_next=False)

    def reopen(self, step: str) -> LiveQuote | None:
        """Make live again the quote that an undone step dealt, if there is one, and return it."""
        if not self._dealt.get(step):
            return None
        self._undone[step].append(quote := self._dealt[step].pop())
        self.all.append(quote)
        self.select(self.selected or quote)
        return quote

    def close_again(self, step: str) -> None:
        """Close any quote whose deal has been redone, so that it is not dealt twice."""
        if self._undone.get(step):
            self._dealt[step].append(quote := self._undone[step].pop())
            self.close(quote, select_next=False)

    def split(self, quote: LiveQuote, refused: Callable[[DeskError], object]) -> None:
        """Replace a list by a quote for each of its deals. None is selected, so that no key deals one unseen."""
        line = quote.line

        def done(result: list[str] | DeskError) -> None:
            if isinstance(result, DeskError):
                refused(result)
            elif quote in self.all and quote.line == line:
                at = self.all.index(quote)
                self.all[at : at + 1] = [LiveQuote(each, quote.own_width) for each in result]
                self.selected = None if self.selected is quote else self.selected
            self.refresh()

        if self.screen:
            self.background.run(partial(lines_in, line, self.screen), Task(), done)

    def set_usual_width(self, width: float) -> None:
        self.usual_width = width
        self._settings.save("width", plain(width))
        self.refresh()

    def refresh(self) -> None:
        """Show the quotes as they are now, and start whatever work they still need."""
        snapshot, screen = self.snapshot, self.screen
        self.shown = {
            each: each.shown(snapshot, screen, self.usual_width) if snapshot and screen else Shown(updating=True)
            for each in self.all
        }
        if not self._soon.isActive() and self._next_work():
            self._soon.start()
        if snapshot and not self._quiet.isActive() and self._levels() != snapshot.view.quotes:
            self._quiet.start()
        self.changed.emit()

    def _levels(self) -> tuple[Level, ...]:
        return tuple(level for each in self.all if each.reading and (level := each.reading.level))

    def _ask_for_levels(self) -> None:
        self._worker.look(quotes=self._levels())

    def _next_work(self) -> tuple[LiveQuote, Callable[[], Reading | Detail]] | None:
        """Return the most urgent work: the selected quote's price, the others' prices, and then its detail."""
        screen, selected = self.screen, self.selected
        if not (screen and self._in_sight) or self.background.tasks:
            return None
        for quote in sorted(self.all, key=lambda each: each is not selected):
            if not (quote.reading and quote.reading.holds_on(screen)):
                return quote, partial(reading_of, quote.line, screen)
        reading = selected.reading if selected else None
        if selected and reading and reading.request and not selected.has_detail_on(screen, self.usual_width):
            return selected, partial(detail_of, selected.line, reading, selected.width(self.usual_width), screen)
        return None

    def _work(self) -> None:
        if not (found := self._next_work()):
            return
        (quote, work), screen = found, self.screen
        line = quote.line
        assert screen

        def done(result: Reading | Detail | DeskError) -> None:
            if isinstance(result, DeskError):  # a fault, which has been logged
                result = Reading(screen, refusal=result)
            if quote.line == line and isinstance(result, Reading):
                quote.reading = result
            elif quote.line == line and isinstance(result, Detail):
                quote.detail = result
            self.refresh()
            self._work()

        self.background.run(work, Task(), done)
