"""Long work on the worker's thread, as the window's thread sees it."""

from desk.progress import Cancelled


class Task:
    """Pass it as the work's `progress`. Each field is written by one thread alone."""

    def __init__(self) -> None:
        self.stage, self.share, self.cancelled = "Waiting", 0.0, False

    def __call__(self, stage: str, share: float) -> None:
        if self.cancelled:
            raise Cancelled
        self.stage, self.share = stage, share
