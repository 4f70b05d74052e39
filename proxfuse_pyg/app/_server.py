"""The server: the page and its socket, uploads, and the results."""

import asyncio
import re
import secrets
import socket
import threading
import warnings
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import cast

import shiny
import uvicorn
from htmltools import RenderedHTML, Tag
from shiny import reactive, render
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.types import ASGIApp

from .._checks import ArgumentError, FitWarning, InputWarning, OptionWarning
from ._access import HOST, AccessGuard
from ._controls import Controls
from ._folder import ALL, REPORT, Folder, TooLarge
from ._page import view
from ._shelf import Notice
from ._workspace import Workspace

_STATIC = Path(__file__).parent / "static"
_REPORT_POLICY = (
    "sandbox allow-scripts allow-downloads allow-modals; default-src 'none'; "
    "script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data: blob:; "
    "frame-ancestors 'self'"
)
"""The report has its scripts inside it. It gets an origin of its own, and no connection."""


def serve(files: list[str], out: Path, port: int, opens_browser: bool) -> None:
    """Print the page's address, and answer until Ctrl+C."""
    if not 0 <= port < 2**16:
        raise ArgumentError(f"The port must lie from 1 to 65535; got {port}")
    if out.exists() and not out.is_dir():
        raise FileExistsError(f"{out} is a file, and the page needs a folder.")
    workspace = Workspace(Folder(out))
    workspace.begin(files)
    for category in (FitWarning, InputWarning, OptionWarning):
        warnings.simplefilter("ignore", category)  # The page shows them.

    with socket.create_server((HOST, port)) as listener:
        server, address = page_server(workspace, listener.getsockname()[1])
        print(f"Open {address}", flush=True)
        print(f"Your study is kept in {workspace.folder.root}. Press Ctrl+C to end.", flush=True)
        if opens_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        try:
            with suppress(KeyboardInterrupt):
                asyncio.run(server.serve([listener]))
        finally:
            workspace.close()


def page_server(workspace: Workspace, port: int) -> tuple[uvicorn.Server, str]:
    """A server for a socket on this port, and the address that its guard accepts."""
    token = secrets.token_urlsafe(24)
    guard = AccessGuard(
        Starlette(routes=[Mount(f"/{token}", routes=_routes(workspace))]), port, token
    )
    options = uvicorn.Config(
        guard, lifespan="off", log_level="error", proxy_headers=False, timeout_graceful_shutdown=2
    )
    return uvicorn.Server(options), f"http://{HOST}:{port}/{token}/"


def _routes(workspace: Workspace) -> list[Route | Mount]:
    async def upload(request: Request) -> Response:
        name = request.query_params.get("name", "")
        size = int(request.headers.get("content-length", 0))
        number = request.query_params.get("among_others")
        if number in (None, "0"):  # What is said of several files that came together stays.
            workspace.notices = []
        try:
            path = await workspace.folder.store(name, size, request.stream())
        except (ArgumentError, OSError, ClientDisconnect) as error:
            workspace.notices.append(Notice(str(error) or f"{name} did not arrive whole.", True))
            await workspace.show()
            return PlainTextResponse(str(error), 413 if isinstance(error, TooLarge) else 400)
        earlier = workspace.notices
        workspace.act(lambda: workspace.add(path, is_alone=number is None))
        said = {notice.text for notice in workspace.notices}
        workspace.notices[:0] = [notice for notice in earlier if notice.text not in said]
        await workspace.show()
        return Response(status_code=204)

    async def result(request: Request) -> Response:
        slot = workspace.folder.slot(request.path_params["number"])
        if request.path_params["name"] == ALL and slot.is_finished:
            headers = {"Content-Disposition": f'attachment; filename="results-{slot.number}.zip"'}
            return Response(await asyncio.to_thread(slot.zipped), 200, headers, "application/zip")
        path = slot.outputs().get(request.path_params["name"]) if slot.is_finished else None
        if path is None:
            return PlainTextResponse("There is no such result.", 404)
        if path.name == REPORT:
            return FileResponse(path, headers={"Content-Security-Policy": _REPORT_POLICY})
        return FileResponse(path, filename=path.name, media_type="application/octet-stream")

    return [
        Route("/upload", upload, methods=["PUT"]),
        Route("/results/{number:int}/{name}", result),
        # Shiny's own uploads would go to a folder that is not ours, and have no limit.
        Mount("/session", PlainTextResponse("Not found", 404)),
        Mount("/", _shiny_app(workspace)),
    ]


def _shiny_app(workspace: Workspace) -> ASGIApp:
    """Every open tab shows the one workspace."""
    changes = reactive.value(0)

    def note_change() -> None:
        with reactive.isolate():
            changes.set(changes() + 1)

    async def show() -> None:
        async with reactive.lock():
            note_change()
            await reactive.flush()

    def session(inputs: shiny.Inputs) -> None:
        controls, handled = Controls(), 0
        workspace.refresh()

        @reactive.effect
        @reactive.event(inputs.action)
        def _act() -> None:
            nonlocal handled
            action = inputs.action()
            handled = int(action["number"])
            # The browser can name only a control that it was shown, and never a path.
            if handler := controls.handlers.get(str(action["id"])):
                workspace.act(lambda: handler(str(action["value"])))
            note_change()

        @render.ui
        def page() -> Tag:
            nonlocal controls
            changes()
            controls = Controls()
            return view(workspace, controls, handled)

    workspace.show = show
    frame = shiny.ui.page_html(_STATIC / "page.html")
    app = shiny.App(frame, session, static_assets={"/static": _STATIC})
    # Shiny's spinners are switched on by a script within the page, and the guard forbids those.
    rendered = cast(RenderedHTML, app.ui)
    rendered["html"] = re.sub("<script>.*?</script>", "", rendered["html"])
    return app
