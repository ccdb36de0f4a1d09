"""The watched quotes file: it is polled on the worker, and its age is in the status bar."""

import datetime as dt
import hashlib
import json
import time
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from desk.errors import DeskError
from desk.files.reading import Options
from desk.ui.settings import Settings
from desk.ui.widgets import Banner, Text, button, sentence, tip
from desk.ui.worker import Worker
from desk.workflows.desk import Desk
from desk.workflows.snapshots import Snapshot, Snapshots
from desk.workflows.watching import QuotesWatch, Seen

_POLL = 150  # ms
_OLD = 60  # seconds, from which the age is in amber
_PATIENCE = 2  # seconds for which a file may be half written before there is a banner


class _State(NamedTuple):
    seen: Seen
    held: str


class Watching(QObject):
    toggled = Signal(bool)

    def __init__(self, parent: QObject, worker: Worker, settings: Settings) -> None:
        super().__init__(parent)
        self._worker, self._settings = worker, settings
        self._book: Path | None = None
        self._watched: tuple[Path, Options] | None = None
        self._state, self._held_since = _State(Seen(), ""), 0.0
        self._watches: dict[Desk, QuotesWatch] = {}  # the worker's thread fills it
        self._polling = False
        self.status = Text()
        self.status.hide()
        self.banner = Banner("NOT APPLIED", "warning", button("Stop watching", self.stop))
        self._timer = QTimer(self, interval=_POLL)
        self._timer.timeout.connect(self._poll)
        worker.drawn.connect(self._follow_book)

    def start(self, path: Path, options: Options, seen: Seen | None = None) -> None:
        self._watched, self._state, self._watches = (path.absolute(), options), _State(seen or Seen(), ""), {}
        self._timer.start()
        self._save()
        self._show()

    def stop(self) -> None:
        self._end()
        self._save()

    def _end(self) -> None:
        self._watched = None
        self._timer.stop()
        self._show()

    @property
    def _key(self) -> str:
        return "watch/" + hashlib.sha256(bytes(self._book or Path())).hexdigest()[:16]

    def _save(self) -> None:
        path, options = self._watched or ("", Options())
        self._settings.save(self._key, json.dumps([str(path), asdict(options), asdict(self._state.seen)]) * bool(path))

    def _follow_book(self, snapshot: Snapshot) -> None:
        """Each book has its own watch, which goes on when it is opened again."""
        if snapshot.path != self._book:
            self._book = snapshot.path
            self._end()
            with suppress(ValueError, TypeError):
                path, options, seen = json.loads(self._settings.text(self._key))
                self.start(Path(path), Options(**options), Seen(**seen))

    def _poll(self) -> None:
        watched, book, watches, seen = self._watched, self._book, self._watches, self._state.seen
        self._show()
        if not watched or self._polling:
            return

        def work(snapshots: Snapshots) -> _State | None:
            if (desk := snapshots.desk).path != book:
                return None
            if desk not in watches:
                watches.clear()
                watches[desk] = QuotesWatch(desk._session, *watched, seen)
            watches[desk].poll()
            return _State(watches[desk].seen, watches[desk].held)

        def done(state: _State | DeskError | None) -> None:
            self._polling = False
            if state is None or self._watched is not watched:
                return
            old, self._state = self._state, state if isinstance(state, _State) else _State(seen, str(state))
            if not old.held:
                self._held_since = time.monotonic()
            if self._state.seen != old.seen:
                self._save()
            self._show()

        self._polling = True
        self._worker.tell(work, done, done, redraws=False)

    def _show(self) -> None:
        if self.status.isHidden() == bool(self._watched):
            self.status.setVisible(bool(self._watched))
            self.toggled.emit(bool(self._watched))
        if not self._watched or not (snapshot := self._worker.snapshot):
            self.banner.say("")
            return
        path, (seen, held) = self._watched[0], self._state
        words, doubtful = "reading", bool(held)
        if (age := seen.age) is not None:
            elsewhere = seen.date != str(snapshot.date)
            words = f"quotes {_duration(age)} old" + f", of {seen.date} and not the date shown" * elsewhere
            doubtful |= elsewhere or age >= _OLD
            written = dt.datetime.fromtimestamp(seen.stamp[0] / 1e9)
            self.status.setToolTip(tip(f"{path}\nThe version in use was written at {written:%Y-%m-%d %H:%M:%S}."))
        name = path.name if len(path.name) < 40 else f"{path.name[:36]}…"
        self.status.say(f"Watching {name}: {words}{'; the latest is not applied' * bool(held)}", "warning" * doubtful)
        lasting = held and time.monotonic() - self._held_since > _PATIENCE
        self.banner.say(
            f"The quotes are from before the last change to {path.name}. {sentence(held)}" if lasting else ""
        )


def _duration(seconds: float) -> str:
    for size, unit in ((86_400, "days"), (3_600, "h"), (60, "min")):
        if seconds >= 2 * size:
            return f"{int(seconds // size):,} {unit}"
    return f"{int(seconds)} s"
