"""The errors that a user can cause and mend. Each message names the cause and the place."""


class DeskError(Exception):
    """A request was refused, and nothing was changed. The message names the cause."""


class InputError(DeskError, ValueError):
    """A value that cannot be right. `field` is the file column or form field that holds it."""

    def __init__(self, message: str, field: str = "", *, about: str = "") -> None:
        super().__init__(message)
        self.field = field
        self.about = about  # the name of the one quote or fixing that is at fault, which the message opens with


class BookError(DeskError):
    """The book cannot be opened, read or saved."""

    def __init__(self, message: str = "", *, states_outcome: bool = False) -> None:
        super().__init__(message)
        self.states_outcome = states_outcome  # whether the message itself says what became of the change


class ReadOnlyError(BookError):
    """The book is read-only, so it cannot be changed."""


class LockedError(BookError):
    """The change is to marks that a close has frozen, and the window needs a reason for it."""


class BusyError(BookError):
    """Another program kept the book locked for too long, so nothing was done."""


class RoleError(BookError):
    """The user's role in the book does not allow that."""


class ScratchError(DeskError):
    """Scratch mode is on, and the request would save something or leave its date."""


class DamagedError(BookError):
    """The database reports that its own storage is corrupt."""


class DisconnectedError(BookError):
    """The book's server cannot be reached. A later call tries again."""


class UnconfirmedError(DisconnectedError):
    """The connection to the server was lost during a commit.

    This is the one `DeskError` after which the change may have been saved.
    """


class PasswordError(BookError):
    """The book's server needs a password, or has refused the one given."""

    def __init__(self, message: str, book: object = None, *, wrong: bool = False) -> None:
        super().__init__(message)
        self.book, self.wrong = book, wrong


class ClusterError(DeskError):
    """A cluster cannot do a run: it cannot be reached, has no workers, or has workers of another version."""


class BackupWarning(UserWarning):
    """A day was closed, but the backup that follows a close failed."""


class IncompleteWarning(UserWarning):
    """A valuation's totals leave out trades that could not be valued."""
