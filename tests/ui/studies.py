"""Working the tabs that show studies."""


def shown(user):
    """The tab on show, once it is current."""
    tab = user.panes.tabbed.current
    user.qtbot.waitUntil(lambda: tab.current and not user.window.worker.pending, timeout=30_000)
    return tab


def put(user, **texts):
    for key, text in texts.items():
        user.panes.tabbed.current.put(key.replace("_", "-"), text)
    return shown(user)
