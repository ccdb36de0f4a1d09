"""Connect to whichever database an address names."""

from pathlib import Path

from desk.errors import BookError
from desk.store.address import Address
from desk.store.database import Database
from desk.store.sqlite import Sqlite, check_place


def connect(address: Address, *, create: bool = False, read_only: bool = False) -> Database:
    if isinstance(address, Path):
        check_place(address, create=create)
        return Sqlite(address, read_only=read_only)
    try:
        from desk.store.postgres import Postgres
    except ImportError:
        raise BookError(
            "a PostgreSQL book needs the driver psycopg. In SwapDesk's folder, run: "
            ".venv/bin/python -m pip install -e '.[postgresql]'"
        ) from None
    return Postgres(address, read_only=read_only)
