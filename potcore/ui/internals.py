"""Every private name of Streamlit's that the Python code uses. Check these when raising its version's upper bound."""

from streamlit import runtime
from streamlit.runtime.scriptrunner import RerunException, get_script_run_ctx
from streamlit.runtime.state import SessionState
from streamlit.runtime.uploaded_file_manager import UploadedFile

__all__ = ["RerunException", "UploadedFile"]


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
