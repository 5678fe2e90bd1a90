"""Lets in only the person who started the app, from the app's own page.

The secret is part of every path. A cookie would not do, since browsers send it to every port of a host.
"""

from __future__ import annotations

import secrets

from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_REFUSAL = "This address does not open fishkit. Use the whole address that `fishkit app` printed."


class Guard:
    """`ticket` opens the app once. It is for the browser's command line, which other users can read."""

    def __init__(self, app: ASGIApp, port: int, secret: str) -> None:
        self._app, self._secret = app, secret
        self._hosts = [f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")]
        self.ticket: str | None = secrets.token_urlsafe(24)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope)
        host, origin = headers.get("host"), headers.get("origin")
        # A browser always names the origin of a WebSocket or an upload, so one that names none is no page.
        ours = host in self._hosts and origin in (None, f"http://{host}")

        async def sending(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_headers(host if ours else None))
            await send(message)

        if ours and _same(scope["path"][1:].partition("/")[0], self._secret):
            await self._app(scope, receive, sending)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        elif (
            ours
            and scope["path"] == "/"
            and self._admits(QueryParams(scope["query_string"]).get("token", ""))
        ):
            await RedirectResponse(f"/{self._secret}/", 303)(scope, receive, sending)
        else:
            await PlainTextResponse(_REFUSAL, 403)(scope, receive, sending)

    def _admits(self, token: str) -> bool:
        if self.ticket and _same(token, self.ticket):
            self.ticket = None
            return True
        return _same(token, self._secret)


def _same(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())


def _headers(host: str | None) -> dict[str, str]:
    """Only the app's own files may run as scripts, and the page can reach no other address."""
    policy = [
        "default-src 'none'",
        "script-src 'self'",
        "style-src 'self' 'unsafe-inline'",
        "img-src 'self' data:",
        f"connect-src 'self' ws://{host}" if host else "connect-src 'none'",
        "base-uri 'none'",
        "form-action 'none'",
        "frame-ancestors 'none'",
    ]
    return {
        "content-security-policy": "; ".join(policy),
        "referrer-policy": "same-origin",
        "x-content-type-options": "nosniff",
        "cache-control": "no-store",
    }
