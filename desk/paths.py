"""Where the product's own files and the user's settings are."""

import os
from pathlib import Path
from typing import Literal

import platformdirs


def bundled(folder: Literal["resources", "db_migrations"]) -> Path:
    """A folder that is inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


def user_folder() -> Path:
    """The folder for settings, the log and copies of the samples."""
    folder = Path(os.environ.get("SWAPDESK_HOME") or platformdirs.user_data_dir("SwapDesk", appauthor=False))
    folder.mkdir(parents=True, exist_ok=True)
    return folder
