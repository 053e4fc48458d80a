"""The app's own HTTP routes: its scripts, Plotly, the frames of a run, answers to a drag, and downloads."""

import asyncio
import functools
import gc
import gzip
import json
import logging
import sys
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import streamlit as st
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from potcore import InputError, Problem, solve
from potcore.ui import internals
from potcore.ui.answers import RESPONDERS, Responder
from potcore.ui.assets import PLOTLY, scripts
from potcore.ui.cache import CACHE, CACHE_MB
from potcore.ui.departures import DEPARTURES
from potcore.ui.downloads import OFFERS
from potcore.ui.jobs import FRAMES_MB, RUN_SECONDS, SCHEDULER, SOLVES, UNEXPECTED, one_core_a_job
from potcore.ui.layout import alert
from potcore.ui.paths import SHELL as SHELL
from potcore.ui.paths import STATIC
from potcore.ui.runs import RUNS
from potcore.ui.uploads import ALL_UPLOADS_MB, UPLOADS
from potcore.ui.wire import encode

_LONGEST_WAIT = 0.5  # Seconds. A browser has six connections to a host, so none may be held for long.
_LONGEST_QUESTION = 200_000  # Bytes.
# Compressing base64 of noisy data, or a photo, for each visitor would cost more than computing it.
_PRIVATE = {"Cache-Control": "no-store", "Content-Encoding": "identity"}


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
        Route(prefix + "/answers/{token}", _answer, methods=["POST"]),
        Route(prefix + "/downloads/{token}", _download, methods=["GET", "POST"]),
    ]


def preload_scripts(app: ASGIApp) -> ASGIApp:
    """Middleware that has the browser fetch our scripts while Streamlit starts, not one after another afterwards."""
    # Only the kit's, because proxies refuse a long header. Streamlit sends the loader itself.
    modules = [name for name, path in scripts().items() if path.is_relative_to(STATIC) and name != "loader.js"]
    # Relative, as Streamlit's own scripts are: a proxy may have stripped a prefix that the server knows nothing of.
    links = [f"<pot/static/{name}>; rel=modulepreload" for name in modules]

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
    for limit in (ALL_UPLOADS_MB, CACHE_MB, FRAMES_MB, RUN_SECONDS, SOLVES):
        _ = limit.value  # A mistyped limit stops the start, not a visitor's job.
    # Streamlit would add and remove this at every rerun, and a job that searches the path just then skips an entry.
    sys.path.append(str(SHELL.parent))
    internals.protect_input_from_reruns()
    sys.setswitchinterval(0.001)  # Pages must not queue behind solver threads for the interpreter.
    with one_core_a_job():
        solve(Problem([1], [1], [[0]], alpha=1))  # The first visitor should not wait for the exact solver's imports.
        gc.freeze()  # Spares every later collection the walk through those modules.
        DEPARTURES.loop = asyncio.get_running_loop()
        try:
            yield
        finally:
            DEPARTURES.loop = None


def report_error(error: Exception) -> bool:
    """The last resort, for errors in a widget's callback."""
    logging.getLogger(__name__).error("A callback failed", exc_info=error)
    alert(UNEXPECTED)
    return True


@functools.cache
def _zipped_plotly() -> bytes:
    # The comment has Chromium compile all of it on another thread, so that the page can draw meanwhile.
    return gzip.compress(b"//# allFunctionsCalledOnLoad\n" + PLOTLY.read_bytes(), 3)


def _plotly(request: Request) -> Response:
    headers = {"Cache-Control": "public, max-age=86400", "Vary": "Accept-Encoding"}
    if "gzip" not in request.headers.get("Accept-Encoding", ""):
        return Response(PLOTLY.read_bytes(), headers=headers, media_type="text/javascript")
    return Response(_zipped_plotly(), headers=headers | {"Content-Encoding": "gzip"}, media_type="text/javascript")


async def _script(request: Request) -> Response:
    path = scripts().get(request.path_params["name"])
    if path is None:
        return Response(status_code=404)
    return FileResponse(path, headers={"Cache-Control": "no-cache"}, media_type="text/javascript")


async def _load(_request: Request) -> Response:
    return JSONResponse(SCHEDULER.load() | {"cache_mb": round(CACHE.size / 1e6), "uploads": len(UPLOADS)})


async def _frames(request: Request) -> Response:
    """The frames after number `after`, waiting a moment for one, and the state of the run."""
    asked = request.query_params.get("after", "")
    after = int(asked) if asked.isdecimal() and len(asked) < 10 else 0
    deadline = time.monotonic() + _LONGEST_WAIT
    while run := RUNS.get(request.path_params["token"]):
        if not run.state.busy or run.job.reel.count > after or time.monotonic() > deadline:
            break
        await asyncio.sleep(0.04)
    else:
        return Response(status_code=204)
    job, state = run.job, run.state  # Read before the frames, so that "done" never comes without the last one.
    run.announce(state)
    status = {
        "state": state,
        "ahead": SCHEDULER.ahead_of(job),
        "progress": job.progress,
        "label": job.label,
        "error": job.error,
        "seconds": job.seconds,
        "budget": job.budget,
    }
    frames = ",".join(frame.json() for frame in job.reel.frames if frame.number > after)
    return Response(f'{{"status":{encode(status)},"frames":[{frames}]}}', 200, _PRIVATE, "application/json")


async def _act(request: Request) -> Response:
    run, action = RUNS.get(request.path_params["token"]), request.path_params["action"]
    if run is None or action not in ("stop", "resume"):
        return Response(status_code=404)
    getattr(run, action)()
    return Response(status_code=204)


async def _answer(request: Request) -> Response:
    responder = RESPONDERS.get(request.path_params["token"])
    if responder is None:  # The page has moved on.
        return Response(status_code=204)
    body = b""
    async for chunk in request.stream():
        body += chunk
        if len(body) > _LONGEST_QUESTION:
            return Response(status_code=413)
    try:
        question = json.loads(body)
    except (ValueError, RecursionError):
        return Response(status_code=400)
    return Response(await run_in_threadpool(_reply, responder, question), 200, _PRIVATE, "application/json")


def _reply(responder: Responder, question: object) -> str:
    try:
        return encode({"panels": dict(responder.answer(question))})
    except InputError as error:
        return encode({"error": str(error)})
    except Exception:
        logging.getLogger(__name__).exception("An answer failed")
        return encode({"error": UNEXPECTED})


async def _download(request: Request) -> Response:
    """POST starts building the file and gives the token of that run. GET then takes the file."""
    offer = OFFERS.get(request.path_params["token"])
    if offer and request.method == "POST" and (run := offer.begin()):
        return Response(run.token, 200, _PRIVATE, "text/plain")
    if offer and request.method == "GET" and (content := offer.take()) is not None:
        return Response(content, 200, _PRIVATE | {"Content-Disposition": "attachment"}, "application/octet-stream")
    return Response(status_code=410)
