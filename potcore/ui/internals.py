"""Every private name of Streamlit's that the Python code uses. Check these when raising its version's upper bound."""

import contextvars
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import streamlit
from google.protobuf.json_format import MessageToDict
from streamlit import config, runtime
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime import forward_msg_queue
from streamlit.runtime.fragment import MemoryFragmentStorage
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.pages_manager import PagesManager
from streamlit.runtime.scriptrunner import RerunException, ScriptRunContext, add_script_run_ctx, get_script_run_ctx
from streamlit.runtime.scriptrunner.script_cache import ScriptCache
from streamlit.runtime.scriptrunner_utils.script_run_context_attr import SCRIPT_RUN_CONTEXT_ATTR_NAME
from streamlit.runtime.state import SafeSessionState, SessionState
from streamlit.runtime.state.common import user_key_from_element_id
from streamlit.runtime.uploaded_file_manager import UploadedFile

__all__ = ["RerunException", "UploadedFile"]

_OWN_RERUN = "pot-own-rerun"
_take_input = SafeSessionState.on_script_will_rerun


def protect_input_from_reruns() -> None:
    """Mend two ways in which Streamlit loses a visitor's input to a rerun that comes at the same moment."""
    # A rerun empties the queue to the browser. Without this reply, an upload waits for ever.
    forward_msg_queue._LIFECYCLE_MSG_TYPES |= {"file_urls_response"}
    SafeSessionState.on_script_will_rerun = _take_all_input  # type: ignore[method-assign]


def _take_all_input(*arguments: Any, **options: Any) -> None:
    """Run the callbacks while a newer rerun waits. It would stop one halfway, and never call it again."""
    context = get_script_run_ctx(suppress_warning=True)
    if context is None or context.script_requests is None:
        return _take_input(*arguments, **options)
    context.script_requests.on_scriptrunner_yield = lambda: None  # type: ignore[method-assign]
    try:
        _take_input(*arguments, **options)
    finally:
        del context.script_requests.on_scriptrunner_yield


def session_id() -> str:
    context = get_script_run_ctx(suppress_warning=True)
    return context.session_id if context else ""


def is_history_navigation() -> bool:
    """Whether the browser's Back or Forward button caused this rerun."""
    context = get_script_run_ctx(suppress_warning=True)
    return context is not None and context.is_history_navigation


def obey_interruptions() -> None:
    """On a page's thread, end this rerun if a newer one waits or the tab has closed."""
    if context := get_script_run_ctx(suppress_warning=True):
        context.yield_check()


def release_upload(file: UploadedFile) -> None:
    """Streamlit would keep every file ever sent until the session ends."""
    if context := get_script_run_ctx():
        context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)  # type: ignore[attr-defined]


def close_unless_connected(session: str) -> None:
    """Streamlit drops an expired session only when another one disconnects. Call this on the server's event loop."""
    server = runtime.get_instance()
    info = server._session_mgr.get_session_info(session)
    if info is not None and not server.is_active_session(session):
        server.close_session(session)
        # The server's loop keeps the session that it served last, with its state and its widgets' callbacks.
        info.session._session_state = SessionState()


def rerun_if_idle(session: str) -> bool:
    """Rerun the session's page as it stands. False if a rerun is under way. Call this on the server's event loop."""
    info = runtime.get_instance()._session_mgr.get_active_session_info(session)
    if info is None:
        return True
    if info.session._scriptrunner is not None:
        return False
    # After a change of page, the query that Streamlit has kept is still the last page's.
    info.session._client_state.query_string = _query(info.session.session_state)
    info.session.session_state._old_state[_OWN_RERUN] = True
    info.session.request_rerun(info.session._client_state)
    return True


def take_own_rerun() -> bool:
    """Whether `rerun_if_idle` started this rerun. It says so only once."""
    return streamlit.session_state.pop(_OWN_RERUN, False)


def keep_bound_widgets() -> None:
    """In this rerun, only widgets that are new to the page take their value from the URL."""
    context = get_script_run_ctx()
    assert context is not None
    with context.session_state.query_params() as parameters:
        for name in list(filter(parameters.is_bound, parameters._initial_query_params)):
            del parameters._initial_query_params[name]


def _query(state: SessionState) -> str:
    return urlencode(state.query_params._query_params, doseq=True)  # With the embed options, which it hides.


def text_font() -> Path | None:
    """The file of the typeface in which Streamlit sets text."""
    return next(Path(streamlit.__file__).parent.glob("static/static/media/SourceSansVF-Upright*.woff2"), None)


def state_beyond_the_url() -> dict[str, Any]:
    """This session's state, without what the URL holds and without a button's click."""
    context = get_script_run_ctx()
    assert context is not None
    state = context.session_state._state
    widgets = list(state._new_widget_state.widget_metadata.values())
    clicks = {user_key_from_element_id(widget.id) for widget in widgets if widget.value_type == "trigger_value"}
    return {
        key: value
        for key, value in state.filtered_state.items()
        if key not in clicks and not state.query_params.is_bound(key)
    }


@dataclass
class Drawn:
    """A container or an element of a page. `kind` and `fields` have the names of Streamlit's protocol."""

    kind: str
    fields: dict[str, Any] = field(default_factory=dict)
    width: dict[str, Any] = field(default_factory=dict)
    key: str | None = None
    value: Any = None  # A widget's, in the form in which the browser would get it.
    children: list["Drawn"] = field(default_factory=list)


def run_headless(draw: Callable[[], object], script: Path, page: str, query: str, values: Mapping[str, Any]) -> Drawn:
    """What `draw` puts on the page `page` of the app `script`, in a session with no browser that starts with `values`.

    It runs on the calling thread, and needs no server. The root's `value` is the query string afterwards.
    """
    if not runtime.exists():
        config.set_option("global.showWarningOnDirectExecution", False)
    state, messages = SessionState(), list[ForwardMsg]()
    state._old_state.update(values)  # Unlike new values, these are allowed for every kind of widget.
    pages = PagesManager(str(script), ScriptCache())
    pages.set_script_intent("", page)
    context = ScriptRunContext(
        session_id="headless",
        _enqueue=messages.append,
        query_string=query,
        session_state=SafeSessionState(state, lambda: None),
        uploaded_file_mgr=MemoryUploadedFileManager("/"),
        main_script_path=str(script),
        user_info={},
        fragment_storage=MemoryFragmentStorage(),
        pages_manager=pages,
    )

    def run() -> None:
        add_script_run_ctx(ctx=context)
        try:
            context.reset(query)
            draw()
        finally:
            delattr(threading.current_thread(), SCRIPT_RUN_CONTEXT_ATTR_NAME)

    contextvars.copy_context().run(run)
    root = _tree(messages, state)
    root.value = _query(state)
    return root


def _tree(messages: list[ForwardMsg], state: SessionState) -> Drawn:
    main = (0,)
    places = {tuple(message.metadata.delta_path): message.delta for message in messages if message.HasField("delta")}
    nodes: dict[tuple[int, ...], Drawn] = {main: Drawn("vertical")}
    for path, delta in sorted(places.items()):
        kind = delta.WhichOneof("type")
        if path[:-1] in nodes and kind in ("add_block", "new_element"):
            nodes[path] = _drawn(getattr(delta, kind), state)
            nodes[path[:-1]].children.append(nodes[path])
    return nodes[main]


def _drawn(message: Any, state: SessionState) -> Drawn:
    whole = MessageToDict(message, preserving_proto_field_name=True)
    kind = message.WhichOneof("type") or "vertical"
    fields = whole.get(kind, {})
    name = fields.get("id") or whole.get("id", "")
    widget = state._new_widget_state.widget_metadata.get(name)
    value = widget.serializer(state[name]) if widget and "label" in fields and kind != "file_uploader" else None
    return Drawn(kind, fields, whole.get("width_config", {}), user_key_from_element_id(name) if name else None, value)
