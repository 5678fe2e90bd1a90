"""Starts the server, and ends it cleanly."""

from __future__ import annotations

import asyncio
import contextlib
import errno
import logging
import secrets
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from collections.abc import Iterator
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.routing import Mount

from fishkit import InputError, Mistake, Registry
from fishkit_plugins.app.server.guard import Guard
from fishkit_plugins.app.server.session import shiny_app
from fishkit_plugins.app.server.transfers import transfer_routes
from fishkit_plugins.app.tabs.tab import Tabs

# SIGHUP comes when the launcher's window is closed, and SIGBREAK is the same on Windows.
_ENDINGS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]


class _Server(uvicorn.Server):
    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        """uvicorn's own raises the signal again, which would leave the workers and the files behind."""
        yield


def serve(registry: Registry, file: Path | None, port: int, browser: bool) -> None:
    """Returns after Ctrl-C. The users' files are in a folder that only they can read, and are then removed."""
    folder = tempfile.TemporaryDirectory(prefix="fishkit-", ignore_cleanup_errors=True)
    with folder as root, _listener(port) as listener:
        tabs, secret = Tabs(registry, Path(root).resolve(), file), secrets.token_urlsafe(24)
        port = listener.getsockname()[1]
        routes = [*transfer_routes(tabs), Mount("/", shiny_app(tabs))]
        guard = Guard(Starlette(routes=[Mount(f"/{secret}", routes=routes)]), port, secret)
        level = (
            logging.DEBUG if logging.getLogger("fishkit").isEnabledFor(logging.DEBUG) else logging.CRITICAL
        )
        config = uvicorn.Config(
            guard,
            lifespan="off",
            log_level=level,
            access_log=False,
            proxy_headers=False,
            ws_per_message_deflate=False,
            ws_ping_interval=None,
            timeout_graceful_shutdown=1,
        )
        server = _Server(config)
        with _ending(server):
            address = f"http://127.0.0.1:{port}/?token="
            sys.stdout.write(
                f"fishkit is ready at this address, which is for you alone:\n\n  {address}{secret}\n\n"
                "Keep this window open while you work. To stop, download your work and press Ctrl-C.\n"
            )
            sys.stdout.flush()
            if browser:
                threading.Thread(
                    target=webbrowser.open, args=[f"{address}{guard.ticket}"], daemon=True
                ).start()
            else:
                guard.ticket = None
            asyncio.run(_run(server, listener, tabs))


async def _run(server: uvicorn.Server, listener: socket.socket, tabs: Tabs) -> None:
    try:
        await server.serve([listener])
    finally:
        await tabs.stop()


@contextlib.contextmanager
def _ending(server: uvicorn.Server) -> Iterator[None]:
    endings = _ENDINGS if threading.current_thread() is threading.main_thread() else []
    before = {each: signal.signal(each, lambda *_: setattr(server, "should_exit", True)) for each in endings}
    try:
        yield
    finally:
        for each, handler in before.items():
            signal.signal(each, handler)


def _listener(port: int) -> socket.socket:
    listener = socket.socket()
    # On Windows, SO_REUSEADDR would let another program take the port while we listen.
    listener.setsockopt(socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR), 1)
    try:
        listener.bind(("127.0.0.1", port))
        listener.listen()
    except OSError as error:
        listener.close()
        why = (
            "is in use, perhaps by another fishkit app"
            if error.errno == errno.EADDRINUSE
            else "is not allowed"
        )
        remedy = "Leave out --port to take any free one."
        raise InputError(Mistake(f"Port {port} {why}.", code="port-busy", remedy=remedy)) from None
    return listener
