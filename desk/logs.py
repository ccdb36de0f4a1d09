"""The log of unexpected faults."""

import logging
import traceback
from logging.handlers import RotatingFileHandler

from desk.paths import user_folder
from desk.text import without_passwords


def log_fault(error: BaseException) -> str:
    """Write the traceback to the log, and return what to tell the user."""
    message = without_passwords(f"Unexpected fault: {type(error).__name__}: {error}")
    try:
        path = user_folder() / "swapdesk.log"
        handler = RotatingFileHandler(path, maxBytes=2**20, backupCount=2, encoding="utf-8")
    except OSError as failure:
        return f"{message}\nThe log could not be written: {failure}"
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    details = without_passwords("".join(traceback.format_exception(error)).rstrip())
    handler.handle(logging.makeLogRecord({"msg": f"unexpected fault\n{details}"}))
    handler.close()
    return f"{message}\nThe details are in {path}"
