"""The errors that a user can cause and mend. Each message names the cause and the place."""


class DeskError(Exception):
    """Something was refused, and nothing was changed."""


class InputError(DeskError, ValueError):
    """A value that cannot be right. `field` is the file column or form field that holds it."""

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(message)
        self.field = field


class BookError(DeskError):
    """The book cannot be opened, read or saved."""


class IncompleteWarning(UserWarning):
    """A valuation's totals leave out trades that could not be valued."""
