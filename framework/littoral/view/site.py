"""The page and its socket, which no other site may use.

Any site that is open in the browser can send requests to loopback. So the Host must be loopback by
name, which defeats a site that points its own name there; the socket takes only the page's Origin,
and a token that only the page holds; and the page cannot be framed.
"""

from __future__ import annotations

import asyncio
import re
import secrets
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue

from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.requests import HTTPConnection
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route, WebSocketRoute
from starlette.websockets import WebSocket, WebSocketDisconnect

from littoral.pictures.scenes import Message, packed, script, style
from littoral.view.showing import Showing
from littoral.view.visit import Request, Visit

LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?")  # any port, for `ssh -L`
PAGE = """<!DOCTYPE html>
<html lang="en" class="littoral-page">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Littoral</title>
<link rel="icon" href="data:,">
<style nonce="{nonce}">{style}</style>
</head>
<body>
<div class="littoral live" data-token="{token}"><noscript>This needs JavaScript.</noscript></div>
<script nonce="{nonce}">{script}</script>
</body>
</html>
"""


class Site:
    """`app` is the ASGI application. It hands all work on simulations to whoever calls `work`."""

    def __init__(self, showing: Showing, account: Callable[[Exception], str]) -> None:
        self._new_visit = partial(Visit, showing, account)
        self._token = secrets.token_urlsafe(32)
        self._jobs: SimpleQueue[tuple[Callable[[], Message], Future[bytes]]] = SimpleQueue()
        self.app = Starlette(routes=[Route("/", self._page), WebSocketRoute("/live", self._live)])

    def work(self) -> None:
        """Answer the pages for ever."""
        while True:
            with suppress(Empty):
                self._answer(*self._jobs.get(timeout=0.25))  # on Windows, a wait hides Ctrl-C

    @staticmethod
    def _answer(job: Callable[[], Message], answer: Future[bytes]) -> None:
        if answer.set_running_or_notify_cancel():
            answer.set_result(packed(job()))

    async def _page(self, request: HTTPConnection) -> Response:
        host = request.headers.get("host", "")
        if not LOOPBACK.fullmatch(host):
            return PlainTextResponse("The view is served only as 127.0.0.1 or localhost.", 403)
        nonce = secrets.token_urlsafe(16)
        policy = (
            f"default-src 'none'; script-src 'nonce-{nonce}'; style-src 'nonce-{nonce}'; "
            f"img-src data:; connect-src 'self' ws://{host}; frame-ancestors 'none'"
        )
        return HTMLResponse(
            PAGE.format(nonce=nonce, token=self._token, style=style(), script=script()),
            headers={
                "Content-Security-Policy": policy,
                "X-Frame-Options": "DENY",
                "X-Content-Type-Options": "nosniff",
                "Cross-Origin-Opener-Policy": "same-origin",
                "Cross-Origin-Resource-Policy": "same-origin",
                "Cache-Control": "no-store",
            },
        )

    async def _live(self, socket: WebSocket) -> None:
        host, token = socket.headers.get("host", ""), socket.query_params.get("token", "")
        if not (
            LOOPBACK.fullmatch(host)
            and socket.headers.get("origin") == f"http://{host}"
            and secrets.compare_digest(token.encode(), self._token.encode())
        ):
            await socket.close(1008)
            return
        await socket.accept()
        visit = self._new_visit()
        job: Callable[[], Message] = visit.introduction
        try:
            while True:
                answer: Future[bytes] = Future()
                self._jobs.put((job, answer))
                await socket.send_bytes(await asyncio.wrap_future(answer))
                request = Request.model_validate_json(await socket.receive_text())
                job = partial(visit.answer, request)
        except WebSocketDisconnect:
            pass
        except (ValidationError, KeyError):  # the second is for bytes in place of text
            await socket.close(1003)
