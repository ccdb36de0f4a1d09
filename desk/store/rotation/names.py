"""The names of the rotating backups, which give their order and say whether each is a whole book."""

import datetime as dt
import re
from contextlib import suppress
from pathlib import Path

_NEEDS_NEWER = "-needs-newer"
_NAME = re.compile(rf"close-([0-9]{{8}}-[0-9]{{6}})(?:-([0-9]+))?(?:{_NEEDS_NEWER})?\.db")
_TIME = re.compile(rf"-([0-9]{{8}}-[0-9]{{6}})(?:-([0-9]+))?(?:{_NEEDS_NEWER})?\.db$")


def rotating_in(folder: Path) -> list[Path]:
    """Return a folder's rotating backups, oldest first."""
    return sorted((each for each in folder.iterdir() if _NAME.fullmatch(each.name)), key=_order)


def next_name(folder: Path, now: dt.datetime) -> Path:
    """Return a name that comes after those of any backups of the same second."""
    second = f"{now:%Y%m%d-%H%M%S}"
    last = max((number for made, number in map(_order, rotating_in(folder)) if made == second), default=0)
    return folder / (f"close-{second}-{last + 1}.db" if last else f"close-{second}.db")


def _order(file: Path) -> tuple[str, int]:
    match = _NAME.fullmatch(file.name)
    assert match
    return match[1], int(match[2] or 1)


def is_rotating(file: Path) -> bool:
    return bool(_NAME.fullmatch(file.name))


def time_in_name(file: Path) -> tuple[dt.datetime, int] | None:
    """Return the second, in UTC, that a backup of any kind is named for, and its number within that second."""
    if match := _TIME.search(file.name):
        with suppress(ValueError):
            return dt.datetime.strptime(match[1], "%Y%m%d-%H%M%S"), int(match[2] or 1)
    return None


def is_named_reduced(file: Path) -> bool:
    return file.stem.endswith(_NEEDS_NEWER)


def reduced_name(file: Path) -> Path:
    """Return the name that a whole backup has once it needs a newer one."""
    return file.with_name(f"{file.stem}{_NEEDS_NEWER}{file.suffix}")


def as_named_now(file: Path) -> Path:
    """Return the file, or what it is called now if it is a rotating backup that has since been reduced."""
    if _NAME.fullmatch(file.name) and reduced_name(file).exists():
        return reduced_name(file)
    return file


def not_whole(file: object) -> str:
    """Return the refusal to open a reduced backup as a book."""
    return (
        f"{file} is an older backup that needs the newer ones in its folder, so it cannot be opened as it is. "
        "To look at it, restore it to a new file, and open that"
    )
