"""The web server behind `obligor serve`."""

import sys
import threading
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import Any

import streamlit as st
from starlette.middleware import Middleware

from pages.server import internals, warm_up
from pages.server.gate import sign_in_providers

SCRIPT = Path(__file__).parents[2] / "app.py"
# The browser itself then refuses to fetch from or send to any other server.
_HEADERS = [
    (
        b"content-security-policy",
        b"default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'; frame-ancestors 'self'",
    ),
    (b"referrer-policy", b"same-origin"),
]


def _with_headers(app: Any) -> Any:
    async def answer(scope: Any, receive: Any, send: Any) -> None:
        async def send_marked(message: dict[str, Any]) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *_HEADERS]
            await send(message)

        await app(scope, receive, send_marked)

    return answer


def _show_fault(error: Exception) -> bool:
    from pages.server.faults import show_fault

    return show_fault(error)


def _options(address: str, port: int) -> dict[str, Any]:
    return {
        "server.address": address,
        "server.port": port,
        "server.headless": True,
        "browser.gatherUsageStats": False,
        "global.developmentMode": False,
        "logger.hideWelcomeMessage": True,
        "logger.level": "warning",
    }


def has_sign_in(address: str, port: int) -> bool:
    internals.read_configuration(SCRIPT, _options(address, port))
    return bool(sign_in_providers())


def run(address: str, port: int, on_ready: Callable[[str], None]) -> None:
    """Serve until interrupted. `on_ready` gets the dashboard's address."""
    internals.stop_address_lookup()
    internals.ignore_pages_folder()
    warm_up.enabled = True

    @asynccontextmanager
    async def lifespan(_: Any) -> AsyncIterator[None]:
        first = ("pages.widgets.prerequisites", "core.ingest.read")
        threading.Thread(target=warm_up.import_quietly, args=first, daemon=True).start()
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address, address)
        scheme = "https" if st.get_option("server.sslCertFile") else "http"
        path = st.get_option("server.baseUrlPath").strip("/")
        on_ready(f"{scheme}://{f'[{host}]' if ':' in host else host}:{port}/{path}".rstrip("/"))
        yield

    sys.argv = [str(SCRIPT)]  # Streamlit looks for .streamlit/config.toml beside it
    app = st.App(
        SCRIPT,
        lifespan=lifespan,
        middleware=[Middleware(_with_headers)],
        on_script_error=_show_fault,
    )
    with suppress(KeyboardInterrupt):
        app.run(config=_options(address, port))
