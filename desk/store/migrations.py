"""Read a book's format, and upgrade it with the Alembic revisions in db_migrations."""

from typing import TYPE_CHECKING

import sqlalchemy as sa

from desk.errors import BookError
from desk.paths import bundled
from desk.store import tables
from desk.store.access.upgrading import keeping_access
from desk.store.database import Database
from desk.store.rotation.names import not_whole
from desk.store.rotation.sections import start_stamping, stop_stamping
from desk.store.seal.breaks import Seal
from desk.store.seal.watch import start_watching, stop_watching

if TYPE_CHECKING:
    from alembic.config import Config

STAMP = sa.table(tables.STAMP_NAME, sa.column("version_num", sa.Text))


def revision_of(database: Database) -> str:
    """Return the book's revision. Refuse a database that is not a book, or that a newer release has saved."""
    with database.transaction() as connection:
        names = database.table_names()
        if not names and database.is_blank():
            raise BookError(f"{database.path} is empty, so it is not a SwapDesk book; import or copy one into it")
        if names == {tables.BACKUP_NOTES}:
            raise BookError(not_whole(database.path))
        revision = connection.scalar(sa.select(STAMP)) if {tables.book.name, STAMP.name} <= names else None
    if not revision:
        raise BookError(f"{database.path} is not a SwapDesk book")
    if revision != tables.REVISION and revision not in _revisions():
        raise BookError(
            f"{database.path} was saved by a newer SwapDesk (format {revision}; this one reads up to "
            f"{tables.REVISION}). Update SwapDesk to open it"
        )
    return str(revision)


def upgrade(database: Database, revision: str = "head") -> None:
    """Run the revisions in one transaction, with the triggers out of their way."""
    from alembic import command

    config = _config()
    with database.transaction(write=True) as connection:
        config.attributes["connection"] = connection
        old_tables = database.table_names()
        stop_watching(connection)
        stop_stamping(connection)
        with keeping_access(connection, old_tables):
            command.upgrade(config, revision)
        if tables.version_seals.name in database.table_names():
            start_watching(connection)
        if tables.version_seals.name in old_tables:
            Seal(database).mark_broken()
        if tables.close_parts.name in database.table_names():
            start_stamping(connection)


def _revisions() -> set[str]:
    from alembic.script import ScriptDirectory

    return {script.revision for script in ScriptDirectory.from_config(_config()).walk_revisions()}


def _config() -> "Config":
    from alembic.config import Config

    config = Config()
    # The configuration interpolates with %.
    config.set_main_option("script_location", str(bundled("db_migrations")).replace("%", "%%"))
    return config
