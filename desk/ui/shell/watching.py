"""The watched quotes file: it is polled on the worker, and its age is in the status bar."""

import datetime as dt
import hashlib
import json
import os
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QDialog

from desk.errors import DeskError
from desk.files.records.reading import Options
from desk.internals import internals
from desk.store.address import Address
from desk.text import listed
from desk.ui.settings import Settings
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Banner, Text, button, sentence, tip
from desk.workflows.desk import Desk
from desk.workflows.imports.watching import OLD, QuotesWatch, Seen, duration
from desk.workflows.screen.snapshot_taking import Snapshots
from desk.workflows.screen.snapshots import Snapshot

_POLL, _TICK = 20, 150  # ms between looks at the file, and between updates of its age
_SHOWN = 12_000  # ms
_PATIENCE = 2  # seconds for which a file may be half written before there is a banner


class _State(NamedTuple):
    seen: Seen
    held: str
    replaced: Sequence[str] = ()


class Watching(QObject):
    toggled = Signal(bool)
    remarked = Signal(str, int)  # a message for the status bar, and the milliseconds for which it shows

    def __init__(self, parent: QObject, worker: Worker, settings: Settings) -> None:
        super().__init__(parent)
        self._worker, self._settings = worker, settings
        self._book: Address | None = None
        self._read_only = ""
        self._watched: tuple[Path, Options] | None = None
        self._state, self._held_since = _State(Seen(), ""), 0.0
        self._watches: dict[Desk, QuotesWatch] = {}  # the worker's thread fills it
        self._polling = self._paused = False
        self.status = Text()
        self.status.hide()
        self.banner = Banner("NOT APPLIED", "warning", button("Stop watching", self.stop))
        self._go = button("", self._go_to_feed)
        self.elsewhere = Banner("NOT LIVE", "warning", self._go)
        self.overridden = Banner("OVERRIDDEN", "warning", button("Use the file's", self._reapply))
        self.banners = (self.banner, self.elsewhere, self.overridden)
        self._timer = QTimer(self, interval=_POLL)
        self._timer.timeout.connect(self._poll)
        self._ageing = QTimer(self, interval=_TICK)
        self._ageing.timeout.connect(self._show)
        worker.drawn.connect(self._follow_book)

    def start(self, path: Path, options: Options, seen: Seen | None = None) -> None:
        self._watched, self._state, self._watches = (path.absolute(), options), _State(seen or Seen(), ""), {}
        self._timer.start()
        self._ageing.start()
        self._save()
        self._show()

    def stop(self) -> None:
        self._end()
        self._save()

    def pause_for(self, dialog: QDialog) -> None:
        """Apply no quotes until the dialog closes, so that a close saves the market that it has checked."""
        self._paused = True
        dialog.finished.connect(lambda: setattr(self, "_paused", False))

    def _end(self) -> None:
        self._watched = None
        self._timer.stop()
        self._ageing.stop()
        self._show()

    @property
    def _key(self) -> str:
        return "watch/" + hashlib.sha256(os.fsencode(str(self._book))).hexdigest()[:16]

    def _save(self) -> None:
        path, options = self._watched or ("", Options())
        saved = json.dumps([str(path), asdict(options), asdict(self._state.seen)]) if path else ""
        self._settings.save(self._key, saved)

    def _follow_book(self, snapshot: Snapshot) -> None:
        """Resume the open book's watch. Each book has its own, which is remembered between launches."""
        if (snapshot.path, snapshot.read_only) != (self._book, self._read_only):
            self._book, self._read_only = snapshot.path, snapshot.read_only
            self._end()
            if snapshot.read_only:
                return
            with suppress(ValueError, TypeError):
                path, options, seen = json.loads(self._settings.text(self._key))
                self.start(Path(path), Options(**options), Seen(**seen))

    def _poll(self) -> None:
        watched, book, watches, seen = self._watched, self._book, self._watches, self._state.seen
        if not watched or self._polling or self._paused:
            return

        def work(snapshots: Snapshots) -> _State | None:
            if (desk := snapshots.desk).path != book:
                return None
            if desk not in watches:
                watches.clear()
                watches[desk] = QuotesWatch(internals(desk).session, *watched, seen)
            watches[desk].poll()
            return _State(watches[desk].seen, watches[desk].held, watches[desk].replaced)

        def done(state: _State | DeskError | None) -> None:
            self._polling = False
            if state is None or self._watched is not watched:
                return
            old, self._state = self._state, state if isinstance(state, _State) else _State(seen, str(state))
            if not old.held:
                self._held_since = time.monotonic()
            if self._state.seen != old.seen:
                self._save()
            if self._state.replaced:
                self.remarked.emit(f"The watched file has replaced your {listed(self._state.replaced, 4)}.", _SHOWN)
            if self._state != old:
                self._show()

        self._polling = True
        self._worker.tell(work, done, done, redraws=False)

    def _reapply(self) -> None:
        watches = self._watches

        def work(_: Snapshots) -> None:
            for watch in watches.values():
                watch.reapply()

        self._worker.tell(work, redraws=False)

    def _go_to_feed(self) -> None:
        date = dt.date.fromisoformat(self._state.seen.date)
        self._worker.tell(lambda book: setattr(book.desk, "date", date))

    def _show(self) -> None:
        if self.status.isHidden() == bool(self._watched):
            self.status.setVisible(bool(self._watched))
            self.toggled.emit(bool(self._watched))
        if not self._watched or not (snapshot := self._worker.snapshot):
            for banner in self.banners:
                banner.say("")
            return
        path, (seen, held, _) = self._watched[0], self._state
        name = path.name if len(path.name) < 40 else f"{path.name[:36]}…"
        elsewhere, overridden = seen.date not in ("", str(snapshot.date)), seen.overridden(snapshot.saved_market)
        words, doubtful = "reading", bool(held or elsewhere or overridden)
        if seen.written is not None and (age := seen.age) is not None:
            words = f"quotes {duration(age)} old"
            if elsewhere:
                words += f", of {seen.date} and not the date shown"
            if overridden:
                words += f", {len(overridden):,} overridden"
            doubtful |= age >= OLD
            written = dt.datetime.fromtimestamp(seen.written)
            self.status.setToolTip(tip(f"{path}\nThe version in use was written at {written:%Y-%m-%d %H:%M:%S}."))
        if held:
            words += "; the latest is not applied"
        self.status.say(f"Watching {name}: {words}", "warning" if doubtful else "")
        lasting = bool(held) and time.monotonic() - self._held_since > _PATIENCE
        self.banner.say(f"The quotes are from before the last change to {name}. {sentence(held)}" if lasting else "")
        moved = "has moved on to" if seen.date > str(snapshot.date) else "is still of"
        self._go.setText(f"Go to {seen.date}")
        self.elsewhere.say(
            f"{name} {moved} {seen.date}. These figures are of {snapshot.date}, and do not follow it."
            if elsewhere
            else ""
        )
        cases = listed(list(overridden.values()), 3)
        self.overridden.say(f"The quotes differ from {name}, until it is next written: {cases}." if overridden else "")
