"""Keep our Prolog compiled from one run to the next, in the user's cache folder.

SWI-Prolog writes compiled files beside their sources, so the cache holds a copy of those.
"""

from __future__ import annotations

import fcntl
import os
import shutil
import zlib
from pathlib import Path

from .. import prolog
from ..bridge import engine


def loaded_from_cache(module: str) -> Path:
    """Load a module with all that it uses, and return the folder to load any other from. Where
    the cache cannot be written, that is prolog/ itself."""
    version = engine.apply("system", "current_prolog_flag", "version")
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    copy = Path(home, "pylearners", f"prolog-{version}-{zlib.crc32(bytes(prolog.FOLDER)):08x}")
    if not copy.is_absolute():
        return prolog.FOLDER
    try:
        copy.parent.mkdir(parents=True, exist_ok=True)
        with open(f"{copy}.lock", "a+") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            lock.seek(0)
            if lock.read() != (sources := _listing()) or not (copy / f"{module}.pl").exists():
                lock.truncate(0)
                _renew(copy)
                lock.write(sources)
            engine.apply("pylearners_server", "load_compiled", str(copy / module))
    except OSError:
        return prolog.FOLDER
    return copy


def _listing() -> str:
    files = [(path, path.stat()) for path in sorted(prolog.FOLDER.rglob("*.pl"))]
    return "".join(f"{path.name} {file.st_size} {file.st_mtime_ns}\n" for path, file in files)


def _renew(copy: Path) -> None:
    shutil.rmtree(copy, ignore_errors=True)
    for source in prolog.FOLDER.rglob("*.pl"):
        target = copy / source.relative_to(prolog.FOLDER)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)
