"""The operating system's account that this program runs as."""

import os
import sys

from desk.errors import DeskError


def account_name() -> str:
    """Return the account's name. The environment is never read, since anyone can set LOGNAME or USERNAME."""
    if sys.platform == "win32":
        try:
            return os.getlogin()  # which there is GetUserNameW: the thread's account, without its domain
        except OSError as error:
            raise DeskError(f"Windows did not name your account, which every change records: {error}") from error
    import pwd

    try:
        return pwd.getpwuid(os.getuid()).pw_name
    except KeyError:  # an account without a name, as in some containers
        return f"uid {os.getuid()}"
