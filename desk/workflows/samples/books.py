"""The sample books. A sample is always opened as a copy."""

import itertools
from dataclasses import dataclass
from pathlib import Path

from desk.errors import BookError, DeskError
from desk.files.records.reading import File, Options
from desk.paths import bundled, user_folder
from desk.store.address import Address, BookLocation
from desk.store.repository import Repository
from desk.workflows.imports.plan import Plan, read_files


@dataclass(frozen=True)
class Sample:
    """A sample book, whose CSV files are in the folder of its name under resources/samples."""

    title: str
    note: str  # what is real in it, and what is made up
    adds_to: tuple[str, ...] = ()  # the samples whose files are loaded first


SAMPLES = {
    "sofr": Sample(
        "SOFR sample",
        "The SOFR and Fed funds fixings are real; the quotes of 2026-08-04, CP-1M, the futures' baskets and the "
        "trades are made up.",
    ),
    "eurodollar": Sample(
        "Eurodollar sample",
        "The deposit, quarterly futures, Treasuries and fixings of 2003-09-26 are real; serials, swap spreads and "
        "trades are made up.",
    ),
    "options": Sample(
        "Options sample",
        "The SOFR and Fed funds fixings are real; the quotes of 2026-08-04, volatilities, futures' baskets and "
        "trades are made up.",
        ("sofr",),
    ),
    "smile": Sample(
        "Smile sample",
        "The SOFR and Fed funds fixings are real; the quotes of 2026-08-04, volatilities, smiles, futures' baskets and "
        "trades are made up.",
        ("sofr", "options"),
    ),
    "textbook": Sample(
        "Textbook sample", "One $200m swap from a textbook, on the real strip of 2003-09-26 and idealised quarters."
    ),
}


def copy_sample(name: str, book: BookLocation) -> Address:
    """Make a new book that holds the sample."""
    repository = Repository(book, create=True)
    try:
        if not repository.created:
            raise BookError(f"{repository.path} already exists; a sample goes into a new book")
        folders = [bundled("resources") / "samples" / each for each in (*SAMPLES[name].adds_to, name)]
        files = [File.at(path) for folder in folders for path in sorted(folder.glob("*.csv"))]
        with repository.writing():
            plan = Plan(read_files(files, Options(), repository), repository)
            plan.check(skip_bad=False)
            plan.store(repository)
            repository.mark_as_sample(name)
    except BaseException:
        repository.abandon()
        raise
    repository.close()
    return repository.path


def fresh_sample(name: str) -> Path:
    """Return the path of an unedited copy of a sample in the user's folder, making one if there is none.

    A copy that has been edited is the user's work, and is left alone.
    """
    names = (f"{SAMPLES[name].title}{f' {n}' if n > 1 else ''}.db" for n in itertools.count(1))
    path = next(path for path in map(user_folder().joinpath, names) if not path.exists() or _unedited(path, name))
    if not path.exists():
        copy_sample(name, path)
    return path


def _unedited(path: Path, name: str) -> bool:
    """Return whether the book at `path` is that sample, with nothing saved since it was made."""
    try:
        repository = Repository(path)
    except DeskError:
        return False
    try:
        with repository.reading() as version:
            return version.changes == 1 and repository.sample() == name
    finally:
        repository.close()
