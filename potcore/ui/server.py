"""The app's own HTTP routes: its scripts, Plotly, and the frames of a run."""

import asyncio
import functools
import gc
import gzip
import logging
import os
import sys
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.resources import files
from pathlib import Path

import streamlit as st
from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from threadpoolctl import threadpool_limits

from potcore import Problem, solve
from potcore.ui.cache import CACHE, CACHE_MB
from potcore.ui.jobs import FRAMES_MB, RUN_SECONDS, SCHEDULER, SOLVES, UNEXPECTED, State
from potcore.ui.layout import alert
from potcore.ui.paths import STATIC
from potcore.ui.runs import RUNS
from potcore.ui.wire import encode

SHELL = Path(__file__).with_name("shell.py")

_PLOTLY = files("plotly") / "package_data" / "plotly.min.js"
_SCRIPTS = {path.relative_to(STATIC).as_posix(): path for path in STATIC.rglob("*.js")}
_LONGEST_WAIT = 0.5  # Seconds. A browser has six connections to a host, so none may be held for long.


def _prefix() -> str:
    return "/".join(["", *filter(None, st.get_option("server.baseUrlPath").split("/")), "pot"])


def routes() -> list[Route]:
    prefix = _prefix()
    return [
        Route(prefix + "/plotly.min.js", _plotly),
        Route(prefix + "/static/{name:path}", _script),
        Route(prefix + "/load", _load),
        Route(prefix + "/runs/{token}", _frames),
        Route(prefix + "/runs/{token}/{action}", _act, methods=["POST"]),
    ]


def preload_scripts(app: ASGIApp) -> ASGIApp:
    """Middleware that has the browser fetch our scripts while Streamlit starts, not one after another afterwards."""
    modules = [name for name in _SCRIPTS if name != "loader.js"]  # Streamlit sends that one itself.
    links = [f"<{_prefix()}/static/{name}>; rel=modulepreload" for name in modules]

    async def with_links(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_links(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if headers.get("Content-Type", "").startswith("text/html"):
                    headers.append("Link", ", ".join(links))
            await send(message)

        await app(scope, receive, send_with_links)

    return with_links


@asynccontextmanager
async def lifespan(_app: st.App) -> AsyncIterator[None]:
    for limit in (CACHE_MB, FRAMES_MB, RUN_SECONDS, SOLVES):
        _ = limit.value  # A mistyped limit stops the start, not a visitor's job.
    sys.setswitchinterval(0.001)  # Pages must not queue behind solver threads for the interpreter.
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # For libraries that are loaded later.
    solve(Problem([1], [1], [[0]], alpha=1))  # The first visitor should not wait for the exact solver's imports.
    gc.freeze()  # Spares every later collection the walk through those modules.
    with threadpool_limits(1):  # The cores go to separate jobs.
        yield


def report_error(error: Exception) -> bool:
    """The last resort, for errors in a widget's callback."""
    logging.getLogger(__name__).error("A callback failed", exc_info=error)
    alert(UNEXPECTED)
    return True


@functools.cache
def _zipped_plotly() -> bytes:
    # The comment has Chromium compile all of it on another thread, so that the page can draw meanwhile.
    return gzip.compress(b"//# allFunctionsCalledOnLoad\n" + _PLOTLY.read_bytes(), 3)


def _plotly(request: Request) -> Response:
    headers = {"Cache-Control": "public, max-age=86400", "Vary": "Accept-Encoding"}
    if "gzip" not in request.headers.get("Accept-Encoding", ""):
        return Response(_PLOTLY.read_bytes(), headers=headers, media_type="text/javascript")
    return Response(_zipped_plotly(), headers=headers | {"Content-Encoding": "gzip"}, media_type="text/javascript")


async def _script(request: Request) -> Response:
    path = _SCRIPTS.get(request.path_params["name"])
    if path is None:
        return Response(status_code=404)
    return FileResponse(path, headers={"Cache-Control": "no-cache"}, media_type="text/javascript")


async def _load(_request: Request) -> Response:
    return JSONResponse(SCHEDULER.load() | {"cache_mb": round(CACHE.size / 1e6)})


async def _frames(request: Request) -> Response:
    """The frames after number `after`, waiting a moment for one, and the state of the run."""
    asked = request.query_params.get("after", "")
    after = int(asked) if asked.isdecimal() and len(asked) < 10 else 0
    deadline = time.monotonic() + _LONGEST_WAIT
    while run := RUNS.get(request.path_params["token"]):
        if run.state not in (State.WAITING, State.RUNNING) or run.job.reel.count > after or time.monotonic() > deadline:
            break
        await asyncio.sleep(0.04)
    else:
        return Response(status_code=204)
    job, state = run.job, run.state  # Read before the frames, so that "done" never comes without the last one.
    status = {
        "state": state,
        "ahead": SCHEDULER.ahead_of(job),
        "progress": job.progress,
        "label": job.label,
        "error": job.error,
        "seconds": job.seconds,
        "budget": job.budget,
        "awaited": run.awaited,
    }
    frames = ",".join(frame.json() for frame in job.reel.frames if frame.number > after)
    # Frames are mostly base64 of noisy data: compressing them for each visitor would cost more than computing them.
    headers = {"Cache-Control": "no-store", "Content-Encoding": "identity"}
    return Response(f'{{"status":{encode(status)},"frames":[{frames}]}}', 200, headers, "application/json")


async def _act(request: Request) -> Response:
    run, action = RUNS.get(request.path_params["token"]), request.path_params["action"]
    if run is None or action not in ("stop", "resume"):
        return Response(status_code=404)
    getattr(run, action)()
    return Response(status_code=204)
