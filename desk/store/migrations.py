"""Tell a book from other files, and bring an older one up to date."""

import itertools
from pathlib import Path
from typing import TYPE_CHECKING

import sqlalchemy as sa

from desk.errors import BookError
from desk.paths import bundled
from desk.store import tables
from desk.store.database import Database

if TYPE_CHECKING:
    from alembic.config import Config


def make_current(database: Database, *, new: bool) -> Path | None:
    """Create or upgrade the schema. Returns the backup, if one was made. What is refused is not written to."""
    if new:
        upgrade(database)
        return None
    revision = _revision(database)
    if revision == tables.REVISION:
        return None
    from alembic.script import ScriptDirectory

    if revision not in {script.revision for script in ScriptDirectory.from_config(_config()).walk_revisions()}:
        raise BookError(
            f"{database.path} was saved by a newer SwapDesk (format {revision}; this one reads up to "
            f"{tables.REVISION}). Update SwapDesk to open it"
        )
    names = (f"{database.path.name}.format-{revision}{f'-{n}' if n > 1 else ''}.bak" for n in itertools.count(1))
    backup = next(path for path in map(database.path.with_name, names) if not path.exists())
    try:
        database.back_up(backup)
    except BookError as error:
        backup.unlink(missing_ok=True)
        raise BookError(f"the book needs upgrading, but no backup could be made beside it: {error}") from error
    try:
        upgrade(database)
    except Exception as error:
        raise BookError(f"{database.path} could not be upgraded, and is as it was: {error}") from error
    return backup


def require_current(database: Database) -> None:
    if _revision(database) != tables.REVISION:
        raise BookError(f"{database.path} has changed to another format since it was opened; open it again")


def upgrade(database: Database, revision: str = "head") -> None:
    """Run the revisions in one transaction."""
    from alembic import command

    config = _config()
    with database.transaction(write=True) as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, revision)


def _revision(database: Database) -> str:
    with database.transaction() as connection:
        if {tables.book.name, "alembic_version"} <= set(sa.inspect(connection).get_table_names()):
            revision = connection.scalar(sa.text("SELECT version_num FROM alembic_version"))
            if revision:
                return str(revision)
    raise BookError(f"{database.path} is not a SwapDesk book")


def _config() -> "Config":
    from alembic.config import Config

    config = Config()
    # The configuration interpolates with %.
    config.set_main_option("script_location", str(bundled("db_migrations")).replace("%", "%%"))
    return config
