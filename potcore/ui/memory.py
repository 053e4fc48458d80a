"""Has the server give freed memory back to the system, where glibc would keep it."""

import ctypes
import sys

_M_ARENA_MAX, _PR_SET_THP_DISABLE = -8, 41  # From malloc.h and prctl.h.


def keep_memory_returnable() -> None:
    """Call before any thread starts. The free end of a thread's own heap stays, and so does a huge page half in use."""
    _call_glibc("mallopt", _M_ARENA_MAX, 1)
    _call_glibc("prctl", _PR_SET_THP_DISABLE, 1, 0, 0, 0)


def return_memory() -> None:
    _call_glibc("malloc_trim", 0)


def _call_glibc(function: str, *arguments: int) -> None:
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "gnu_get_libc_version"):
        getattr(libc, function)(*map(ctypes.c_long, arguments))
