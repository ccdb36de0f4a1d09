"""The terms of a connection to a cluster: its address, and how long to wait for it."""

import re
from typing import NamedTuple

from desk.errors import InputError

THREAD_NAME = "swapdesk cluster"  # of the thread on which a run talks to the scheduler
_ADDRESS = re.compile(r"(?:(?P<scheme>tcp|tls)://)?(?P<host>[\w.-]+|\[[0-9a-f:.]+\]):(?P<port>[0-9]{1,5})/?", re.I)


class Patience(NamedTuple):
    """How many seconds a run waits before it gives up."""

    connecting: float = 5.0  # for the scheduler to take a connection
    answer: float = 30.0  # for a scheduler that is connected to answer
    first_worker: float = 10.0  # for a cluster that has no workers to get one
    replacement: float = 30.0  # for another worker, after the last one has died


def cluster_address(text: object) -> str:
    """Return a scheduler's address in full. A refusal does not repeat the text, which could be a book's URL."""
    found = _ADDRESS.fullmatch(text.strip()) if isinstance(text, str) else None
    if not found or not 0 < int(found["port"]) < 1 << 16:
        raise InputError("give the cluster as its scheduler's address: tcp://host:8786, or tls://host:8786", "cluster")
    return f"{(found['scheme'] or 'tcp').lower()}://{found['host']}:{int(found['port'])}"
