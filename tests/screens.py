"""A real X display, for what an offscreen window cannot show."""

import shutil
import subprocess
from contextlib import contextmanager


@contextmanager
def virtual_screen():
    """Its name, or None without Xvfb."""
    if not shutil.which("Xvfb"):
        yield None
        return
    with subprocess.Popen(["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24"], stdout=subprocess.PIPE) as screen:
        try:
            yield f":{int(screen.stdout.readline())}"
        finally:
            screen.terminate()
