"""How long work says how far it has got, and is stopped."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from desk.errors import DeskError

_T = TypeVar("_T")

Progress = Callable[[str, float], None]  # the stage, and its share that is done; it may raise Cancelled


class Cancelled(DeskError):
    def __init__(self) -> None:
        super().__init__("it was cancelled, and nothing was saved")


def quiet(stage: str, share: float) -> None:
    """For work that nobody is watching."""


def tracked(items: Iterable[_T], count: int, progress: Progress, stage: str, every: int = 500) -> Iterator[_T]:
    for done, item in enumerate(items):
        if not done % every:
            progress(stage, done / max(count, done, 1))
        yield item
