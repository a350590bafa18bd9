"""The next screens' work, begun while the analyst reads the one in view."""

from functools import partial
from importlib import import_module

from pages.server import warm_up
from pages.state.ahead import work_ahead

ROUTES = (
    *("check", "watch", "ratings", "firm", "stress", "pack"),
    *("curves", "tune", "compare", "map", "validation"),
)
"""Those with slow work, as the sidebar lists them."""
_WORK = "pages.upcoming.work"  # slow to import, so not before the first screen


def _prepare(route: str) -> None:
    warm_up.import_quietly(_WORK)
    import_module(_WORK).BY_ROUTE[route]()


def prepare_screens_after(route: str) -> None:
    """Those below this screen first. The pack's appendix is slow, and only a download waits."""
    after = ROUTES.index(route) + 1 if route in ROUTES else 0
    others = [name for name in ROUTES[after:] + ROUTES[:after] if name != route]
    order = ["appendix", *others] if route == "pack" else [*others, "appendix"]
    work_ahead("screens", [partial(_prepare, name) for name in order])
