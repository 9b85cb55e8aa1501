"""Keep our Prolog compiled from one run to the next, in the user's cache folder.

SWI-Prolog writes compiled files beside their sources, so the cache holds a copy of those. It trusts
a damaged compiled file, and can hang on one. So a manifest has the checksum of every file, and the
copy is made anew whenever it differs from that.
"""

from __future__ import annotations

import os
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from .. import prolog
from ..bridge import engine
from ..core.errors import WorkerError

# This module uses most others, so compiling it compiles them too.
_FIRST_MODULE = "protocol/worker"


def load_module(module: str) -> None:
    """Load one of our modules. All must come from one folder, or Prolog would load some twice."""
    folder = _folder()
    if folder == prolog.FOLDER:
        engine.use_module(folder / f"{module}.pl")
    elif not engine.apply("pylearners_server", "is_loaded", str(folder / f"{module}.pl")):
        try:
            with _intact(folder):
                engine.use_module(folder / f"{module}.pl")
        except OSError as error:
            raise WorkerError(f"the cache {folder} is gone and cannot be made: {error}") from None


@cache
def _folder() -> Path:
    """Load the first module, and return its folder: the sources', if no cache can be written."""
    version = engine.apply("system", "current_prolog_flag", "version")
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    copy = Path(home, "pylearners", f"prolog-{version}-{zlib.crc32(bytes(prolog.FOLDER)):08x}")
    if not copy.is_absolute():
        return prolog.FOLDER
    try:
        with _intact(copy):
            engine.apply("pylearners_server", "load_compiled", str(copy / _FIRST_MODULE))
    except OSError:
        if not engine.apply("pylearners_server", "is_loaded", str(copy / f"{_FIRST_MODULE}.pl")):
            return prolog.FOLDER
    return copy


@contextmanager
def _intact(copy: Path) -> Iterator[None]:
    """Hold the lock on a copy that matches its manifest, and add what is compiled meanwhile."""
    import fcntl  # Only Unix has this, and tables need no Prolog.

    copy.parent.mkdir(parents=True, exist_ok=True)
    with open(f"{copy}.lock", "a+b") as manifest:
        fcntl.flock(manifest, fcntl.LOCK_EX)
        manifest.seek(0)
        files = _files(copy)
        if is_stale := manifest.read() != _manifest(files):
            manifest.truncate(0)
            shutil.rmtree(copy, ignore_errors=True)
            copy.unlink(missing_ok=True)
            for source in _files(prolog.FOLDER):
                target = copy / os.path.relpath(source, prolog.FOLDER)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, target)
        yield
        if is_stale or _files(copy) != files:
            manifest.truncate(0)
            manifest.write(_manifest(_files(copy)))


def _files(folder: Path) -> list[str]:
    return sorted(os.path.join(own, name) for own, _, names in os.walk(folder) for name in names)


def _manifest(copied: list[str]) -> bytes:
    lines = [_sources()]
    for path in copied:
        with open(path, "rb", buffering=0) as file:
            lines.append(f"{path} {zlib.crc32(file.readall())}")
    return os.fsencode("\n".join(lines))


@cache
def _sources() -> str:
    found = [(path, os.stat(path)) for path in _files(prolog.FOLDER)]
    return "\n".join(f"{path} {file.st_size} {file.st_mtime_ns}" for path, file in found)
