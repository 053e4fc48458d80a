"""The script that `isolation` starts: `child.py MODULE FUNCTION SECONDS MEMORY`, with the data on standard input.

It replies with an NPZ file, or with a message and one of two exit codes.
"""

import contextlib
import importlib
import os
import sys
from pathlib import Path
from types import ModuleType

REFUSED, DAMAGED = 73, 74


def _skip_package_imports() -> None:
    """The packages' __init__ files load every solver, which takes five times as long as all the rest."""
    for name, folder in (("potcore", Path(__file__).parents[1]), ("potcore.io", Path(__file__).parent)):
        sys.modules[name] = package = ModuleType(name)
        package.__path__ = [str(folder)]


def _limit(seconds: int, memory: int) -> None:
    if sys.platform != "win32":
        import resource

        for kind, most in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_CPU, seconds), (resource.RLIMIT_DATA, memory)):
            with contextlib.suppress(ValueError, OSError):  # A lower limit stays.
                resource.setrlimit(kind, (most, most))


def _main(module: str, function: str, seconds: str, memory: str) -> None:
    _skip_package_imports()
    import numpy as np

    from potcore.errors import InputError

    _limit(int(seconds), int(memory))
    with os.fdopen(os.dup(1), "wb") as reply:
        os.dup2(2, 1)  # Whatever a library prints must stay out of the reply.
        try:
            arrays = getattr(importlib.import_module(module), function)(sys.stdin.buffer.read())
        except Exception as error:
            reply.write((str(error) or type(error).__name__).encode(errors="replace"))
            sys.exit(REFUSED if isinstance(error, InputError) else DAMAGED)
        np.savez(reply, **arrays)


if __name__ == "__main__":
    _main(*sys.argv[1:])
