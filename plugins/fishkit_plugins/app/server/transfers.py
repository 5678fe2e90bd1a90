"""Files in and out. Shiny's own upload has no limit, and its downloads hold up every tab."""

from __future__ import annotations

import contextlib
import shutil

from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from fishkit_plugins.app.jobs.files import MOST_FILES, plain_name, too_large
from fishkit_plugins.app.jobs.messages import UPLOAD_LIMIT, Failure
from fishkit_plugins.app.tabs.actions import batch_folder
from fishkit_plugins.app.tabs.tab import Tabs


def transfer_routes(tabs: Tabs) -> list[Route]:
    async def upload(request: Request) -> Response:
        name = plain_name(request.query_params.get("name", ""))
        try:
            folder = batch_folder(tabs.root, request.path_params["batch"])
        except ValueError:
            return Response(status_code=404)
        folder.mkdir(exist_ok=True)
        sizes = [path.stat().st_size for path in folder.iterdir()]
        room = UPLOAD_LIMIT - sum(sizes)
        if int(request.headers.get("content-length", 0)) <= room and len(sizes) < MOST_FILES:
            try:
                with (folder / name).open("xb") as file:
                    async for piece in request.stream():
                        if (room := room - len(piece)) < 0:
                            break
                        file.write(piece)
            except (OSError, ClientDisconnect):
                return Response(status_code=409)
            if room >= 0:
                return Response(status_code=201)
        with contextlib.suppress(OSError):
            shutil.rmtree(folder)
        return PlainTextResponse(str(too_large(name)), 413, {"connection": "close"})

    async def download(request: Request) -> Response:
        tab = tabs.all.get(request.path_params["tab"])
        if tab is None or (task := tab.offered.get(request.path_params["offer"])) is None:
            return PlainTextResponse("These results are no longer on the screen.", 404)
        content = await tab.agenda.wait(task)
        if isinstance(content, Failure):
            tab.notice = content
            tab.changed.set()
            return PlainTextResponse(str(content.mistakes[0]), 409)
        return Response(content, 200, {"content-disposition": "attachment"}, "application/octet-stream")

    return [
        Route("/session/{shinys_own:path}", Response(status_code=404)),
        Route("/upload/{batch}", upload, methods=["PUT"]),
        Route("/download/{tab}/{offer}/{name}", download),
    ]
