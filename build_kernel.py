"""Compile the kernel. Hatch calls this for a wheel, and `./run` for a checkout.

With no C compiler the build goes on: the kernel then runs as the plain Python that it is.
"""

from __future__ import annotations

import os
import platform
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

KERNEL = Path("pylearners", "kernel")
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,  # the C types are in the .pxd files
    "infer_types": True,
    "boundscheck": False,
    "wraparound": False,
    "cpow": True,
    "binding": False,
    "auto_pickle": False,
}
# Without contraction, scores are the same to the last bit as Python's.
FLAGS = ["-O3", "-g0", "-w", "-ffp-contract=off"]
FLAGS += ["-mpopcnt"] if platform.machine().lower() in ("x86_64", "amd64") else []


def compiled_modules(root: Path, scratch: Path) -> list[Path]:
    """All of the kernel's extension modules, built under `scratch`; or else an exception."""
    from Cython.Build import cythonize
    from setuptools import Distribution, Extension

    os.chdir(root)
    extensions = []
    for types in sorted(KERNEL.glob("*.pxd")):
        source = next(x for x in map(types.with_suffix, (".pyx", ".py")) if x.exists())
        name = ".".join(types.with_suffix("").parts)
        extensions.append(Extension(name, [str(source)], extra_compile_args=FLAGS))
    modules = cythonize(
        extensions, build_dir=str(scratch), compiler_directives=DIRECTIVES, quiet=True
    )
    command = Distribution({"ext_modules": modules}).get_command_obj("build_ext")
    command.build_lib = command.build_temp = str(scratch)
    command.parallel = os.cpu_count()
    command.ensure_finalized()
    command.run()
    return [Path(each) for each in command.get_outputs()]


def built_or_nothing(root: Path, scratch: Path) -> list[Path]:
    from setuptools.errors import CCompilerError, ExecError, PlatformError

    try:
        return compiled_modules(root, scratch)
    except (CCompilerError, ExecError, PlatformError, OSError) as error:
        print(f"the kernel was not compiled, so searches will be slower: {error}", file=sys.stderr)
        return []


def build_in_place(root: Path) -> None:
    """Old modules go first, since a mix of old and new ones would not fit together."""
    for old in (root / KERNEL).glob("*.so"):
        old.unlink()
    with tempfile.TemporaryDirectory() as scratch:
        for module in built_or_nothing(root, Path(scratch)):
            shutil.copy(module, root / KERNEL)


def get_build_hook() -> Any:
    from hatchling.builders.hooks.plugin.interface import BuildHookInterface

    class KernelHook(BuildHookInterface):
        def initialize(self, version: str, build_data: dict[str, Any]) -> None:
            self.scratch = tempfile.TemporaryDirectory()
            if version == "editable":
                build_in_place(Path(self.root))
            elif modules := built_or_nothing(Path(self.root), Path(self.scratch.name)):
                build_data["force_include"] |= {str(x): str(KERNEL / x.name) for x in modules}
                build_data |= {"pure_python": False, "infer_tag": True}

        def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
            self.scratch.cleanup()

    return KernelHook


if __name__ == "__main__":
    build_in_place(Path(__file__).resolve().parent)
