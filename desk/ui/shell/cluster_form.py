"""The setting that sends the window's heavy runs to a Dask cluster."""

from contextlib import suppress
from functools import partial

from PySide6.QtWidgets import QFormLayout

from desk.errors import DeskError, InputError
from desk.executors.cluster import DaskCluster, require_dask
from desk.executors.connection import cluster_address
from desk.text import counted
from desk.ui.dialogs.form import Form
from desk.ui.settings import Settings
from desk.ui.shell.parts import WindowParts
from desk.ui.threads.task import Task
from desk.ui.widgets.basic import Text, button

_KEY = "cluster"
_WHAT = (
    "Scenarios, VaR, the back-test and exposure use this machine's cores, or the workers of a Dask cluster. The "
    "figures are the same."
)
_CAUTION = "Workers are sent the market and the trades, so the cluster must be on a trusted network, or use tls://."


def saved_cluster(settings: Settings) -> str | None:
    """Return the address of the saved cluster, or None for this machine."""
    with suppress(InputError):
        return cluster_address(settings.text(_KEY))
    return None


class ClusterForm(Form):
    """Takes a scheduler's address, and can test it. The setting is the user's own, and holds for every book."""

    def __init__(self, parts: WindowParts) -> None:
        super().__init__(parts.window, parts.worker, "Cluster", "Save")
        self._parts, self._testing = parts, Task()
        self.body.addWidget(Text(_WHAT, wrap=True))
        self.body.addLayout(rows := QFormLayout())
        saved = saved_cluster(parts.settings) or ""
        self.line(rows, "cluster", "&Scheduler", "tcp://host:8786, or empty for this machine", saved)
        self.test = button("&Test", self._test)
        self.buttons.insertWidget(0, self.test)
        self.message.setMinimumWidth(460)
        self.changed.connect(self._forget_test)
        self.finished.connect(lambda: self._testing.cancel())
        self._forget_test()

    def submit(self) -> None:
        try:
            address = self._address() if self.texts()["cluster"] else None
        except DeskError as error:
            self.refuse(error)
            return
        self._parts.settings.save(_KEY, address or "")
        self.worker.look(cluster=address)
        where = f"the cluster at {address}" if address else "this machine"
        self._parts.window.statusBar().showMessage(f"Scenarios, VaR, the back-test and exposure run on {where}.")
        self.accept()

    def _address(self) -> str:
        address = cluster_address(self.texts()["cluster"])
        require_dask()
        return address

    def _forget_test(self) -> None:
        self._testing.cancel()
        self.say(_CAUTION)

    def _test(self) -> None:
        self._forget_test()
        try:
            cluster = DaskCluster(self._address())
        except DeskError as error:
            self.refuse(error)
            return
        self._testing = task = Task()
        self.say(f"Asking {cluster.address} for its workers…")
        self._parts.panes.dialog_thread.run(partial(cluster.workers, task), task, partial(self._tested, task))

    def _tested(self, task: Task, workers: int | DeskError) -> None:
        if task.cancelled:
            return
        if isinstance(workers, DeskError):
            self.refuse(workers)
        else:
            self.say(f"The cluster is ready. It has {counted(workers, 'worker')} with this version of SwapDesk.", "")
