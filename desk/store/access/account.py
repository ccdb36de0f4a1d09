"""The operating system's account that this program runs as."""

import os
import sys


def account_name() -> str:
    """Return the account's name. The environment is never read, since anyone can set LOGNAME or USERNAME."""
    if sys.platform == "win32":
        return os.getlogin()  # which there is GetUserName: the account in the process's access token
    import pwd

    try:
        return pwd.getpwuid(os.getuid()).pw_name
    except KeyError:  # an account without a name, as in some containers
        return f"uid {os.getuid()}"
