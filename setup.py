"""Builds the core once for each instruction set, and links the copies into one extension.

docs/architecture.md explains the scheme.
"""

import os
import re
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from Cython.Build import cythonize
from Cython.Compiler import Options
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CORE = Path("cde/_core")
GENERATED = Path("build/cython")
PORTABLE = {"dispatch", "errors", "problem", "settings"}  # compiled once, for the baseline
LIMITED_API = ("Py_LIMITED_API", "0x030B0000")

# No fast-math and no fused multiply-add: NaN handling and equal bits depend on it.
GNU_FLAGS = [
    "-O3",
    "-g0",
    "-ffp-contract=off",
    "-fno-math-errno",
    "-fno-trapping-math",
    "-fno-strict-aliasing",
    "-fvisibility=hidden",
    "-Wno-sign-compare",  # Cython compares its unsigned loop counters with int constants
]
MSVC_FLAGS = ["/O2", "/fp:precise"]
X86_PATHS = {
    "avx2": ["-mavx2"],
    "avx512": ["-mavx512f", "-mavx512dq", "-mavx512bw", "-mavx512vl"],
}
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
    "auto_pickle": False,
}


def linked_names(portable: bool) -> list[str]:
    """The functions that the core's modules declare for each other."""
    return [
        name
        for contract in sorted(CORE.rglob("*.pxd"))
        if (contract.stem in PORTABLE) == portable
        for name in re.findall(r"^cdef extern (?!from)[^(]*?(\w+)\(", contract.read_text(), re.M)
    ]


def wrapper_text(source: Path, path: str) -> str:
    """C that includes a translated module under the symbol names of one path."""
    module = "__".join(source.with_suffix("").parts)
    prefixes = dict.fromkeys(linked_names(portable=True), "cde_")
    prefixes |= dict.fromkeys(linked_names(portable=False), f"cde_{path}_")
    prefixes[f"__pyx_module_is_main_{module}"] = f"cde_{path}"
    lines = [
        "#include <Python.h>",
        # Nothing calls the module's initialiser. Once static, it is dropped with all of Python.
        "#undef PyMODINIT_FUNC",
        "#define PyMODINIT_FUNC static inline PyObject *",
        *(f"#define {name} {prefix}{name}" for name, prefix in prefixes.items()),
        f'#include "{(GENERATED / source).with_suffix(".c").as_posix()}"',
    ]
    return "\n".join(lines) + "\n"


class BuildWithCore(build_ext):
    def build_extension(self, extension: Extension) -> None:
        gnu = self.compiler.compiler_type != "msvc"
        extension.extra_compile_args = GNU_FLAGS if gnu else MSVC_FLAGS
        paths: dict[str, list[str]] = {"baseline": []}
        if gnu and self.targets_x86_64():
            paths |= X86_PATHS
            extension.define_macros.append(("CDE_X86_PATHS", "1"))
        jobs = [
            (extension, source, path, flags)
            for source in sorted(CORE.rglob("*.pyx"))
            for path, flags in paths.items()
            if path == "baseline" or source.stem not in PORTABLE
        ]
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            extension.extra_objects = list(pool.map(self.compile_copy, *zip(*jobs, strict=True)))
        extension.depends = extension.extra_objects
        super().build_extension(extension)

    def targets_x86_64(self) -> bool:
        target = os.environ.get("ARCHFLAGS") or sysconfig.get_platform()
        return "x86_64" in target and "arm64" not in target

    def compile_copy(self, extension: Extension, source: Path, path: str, flags: list[str]) -> str:
        wrapper = Path("build/core", path, "_".join(source.relative_to(CORE).parts))
        wrapper = wrapper.with_suffix(".c")
        wrapper.parent.mkdir(parents=True, exist_ok=True)
        text = wrapper_text(source, path)
        if not wrapper.exists() or wrapper.read_text() != text:
            wrapper.write_text(text)

        built = Path(self.compiler.object_filenames([str(wrapper)], output_dir=self.build_temp)[0])
        inputs = [wrapper, (GENERATED / source).with_suffix(".c"), Path(__file__)]
        newest = max(file.stat().st_mtime for file in [*inputs, *CORE.glob("*.h")])
        if self.force or not built.exists() or built.stat().st_mtime < newest:
            built.parent.mkdir(parents=True, exist_ok=True)
            self.compiler.compile(
                [str(wrapper)],
                output_dir=self.build_temp,
                macros=extension.define_macros,
                include_dirs=extension.include_dirs,
                extra_postargs=[*extension.extra_compile_args, *flags],
            )
        return str(built)


def translate() -> list[Extension]:
    """Turns every .pyx into C, and returns the extension that Python imports."""
    # Cython only warns when a function's signature differs from its .pxd.
    Options.warning_errors = True
    binding = Extension(
        "cde._binding",
        ["cde/_binding.pyx"],
        include_dirs=["."],
        define_macros=[LIMITED_API, *((name, f"cde_{name}") for name in linked_names(True))],
        py_limited_api=True,
    )
    return cythonize(
        [binding, *map(str, sorted(CORE.rglob("*.pyx")))],
        build_dir=str(GENERATED),
        compiler_directives=DIRECTIVES,
        quiet=True,
    )[:1]


setup(
    ext_modules=translate(),
    cmdclass={"build_ext": BuildWithCore},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
