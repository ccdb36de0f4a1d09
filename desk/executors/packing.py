"""How work and its results are turned into bytes for another process, and what may never be among them."""

import io
import pickle
from typing import Any
from weakref import WeakKeyDictionary

# Objects of these packages know where the book is, or how to sign in to it.
_PRIVATE = ("desk.store.", "sqlalchemy.", "psycopg.", "sqlite3.")
_TRIES = 3


class _Packer(pickle.Pickler):
    def reducer_override(self, thing: Any) -> Any:
        kind = type(thing)
        if f"{kind.__module__}.".startswith(_PRIVATE):
            raise pickle.PicklingError(f"a {kind.__name__} leads to the book, so it is never sent to a worker")
        if isinstance(thing, WeakKeyDictionary):  # these are all caches, which a worker fills again
            return WeakKeyDictionary, ()
        if isinstance(thing, Exception) and kind.__module__.startswith("desk."):
            # Pickle would call the constructor with the message alone, and some errors need more than that.
            return _error, (kind, thing.args), vars(thing)
        return NotImplemented


def _error(kind: type[Exception], args: tuple[object, ...]) -> Exception:
    error = kind.__new__(kind)
    error.args = args
    return error


def packed(thing: object, tries: int = _TRIES) -> bytes:
    """Return the pickle of `thing`. Raise PicklingError if anything in it leads to the book."""
    buffer = io.BytesIO()
    try:
        _Packer(buffer, pickle.HIGHEST_PROTOCOL).dump(thing)
    except RuntimeError:  # another of the window's threads added to a cache while it was being read
        if tries == 1:
            raise
        return packed(thing, tries - 1)
    return buffer.getvalue()
