"""Builds the kernel once for each instruction set; the processor picks one at run time."""

import os
import re
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

PACKAGE = Path("exosoft_core")
KERNEL = PACKAGE / "core/kernel"
# Not -ffast-math: the kernel relies on infinities, NaN and the order of its additions.
FLAGS = ["-std=gnu11", "-O3", "-g0", "-fopenmp-simd", "-fno-math-errno", "-fno-trapping-math"]
AVX2 = ["-mavx2", "-mfma"]
AVX512 = [*AVX2, "-mavx512f", "-mavx512dq", "-mavx512vl", "-mprefer-vector-width=512"]
X86 = sysconfig.get_platform().endswith("x86_64") and "arm64" not in os.getenv("ARCHFLAGS", "")
INSTRUCTION_SETS = {"portable": [], "avx2": AVX2, "avx512": AVX512} if X86 else {"portable": []}


def list_predictors(folder: Path) -> None:
    """Writes predictors.h, so that a new kind of measurement needs no edit to the kernel."""
    kinds = sorted(path.parts[-3] for path in PACKAGE.glob("measurements/*/core/prediction.h"))
    lines = [f'#include "measurements/{kind}/core/prediction.h"' for kind in kinds]
    predictors = ", ".join(f"{kind}_predictor" for kind in kinds)
    names = ", ".join(f'"{kind}"' for kind in kinds)
    lines.append(f"static const Predictor PREDICTORS[] = {{{predictors}}};")
    lines.append(f"static const char *const PREDICTOR_NAMES[] = {{{names}}};")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "predictors.h").write_text("\n".join([*lines, ""]))


def declare_interface(folder: Path) -> None:
    """Writes interface.h's structures for Cython, so that each is stated once."""
    header = re.sub(r"/\*.*?\*/", "", (KERNEL / "interface.h").read_text(), flags=re.DOTALL)
    lines = ["from libc.stdint cimport uint64_t", 'cdef extern from "dispatch.h" nogil:']
    lines.append('    enum: N_LANES "LANES"')

    def renamed(text: str) -> str:  # compiled.pyx has classes of these names
        return re.sub(r"\b(Model|Motion|Coordinates|Mixture)\b", r"\1Data", text)

    for body, name in re.findall(r"typedef struct \{(.*?)\} (\w+);", header, re.DOTALL):
        lines.append(f'    ctypedef struct {renamed(name)} "{name}":')
        for member in filter(None, (" ".join(one.split()) for one in renamed(body).split(";"))):
            if "(" in member:
                lines.append(f"        {member} noexcept nogil")
            else:
                kind, names = re.fullmatch(r"((?:const )?\w+) (.*)", member).groups()
                lines += [f"        {kind} {one}" for one in names.split(", ")]
    text = "\n".join([*lines, "    const Kernel *find_kernel(const char *name)", ""])
    folder.mkdir(parents=True, exist_ok=True)
    if not (path := folder / "interface.pxd").is_file() or path.read_text() != text:
        path.write_text(text)


class BuildKernel(build_ext):
    def build_extension(self, extension: Extension) -> None:
        list_predictors(Path(self.build_temp))
        extension.extra_objects = [
            self.compiler.compile(
                [str(KERNEL / "kernel.c")],
                output_dir=str(Path(self.build_temp, name)),
                macros=[("KERNEL", f"kernel_{name}")],
                include_dirs=[str(PACKAGE), self.build_temp],
                extra_postargs=FLAGS + flags,
            )[0]
            for name, flags in INSTRUCTION_SETS.items()
        ]
        super().build_extension(extension)


binding = Extension(
    "exosoft_core.core.kernel.compiled",
    sources=[str(KERNEL / "compiled.pyx")],
    include_dirs=[str(PACKAGE), str(KERNEL)],
    depends=[str(path) for path in sorted(PACKAGE.rglob("*.[ch]"))],
    define_macros=[("EXOSOFT_X86", "1")] if X86 else [],
    extra_compile_args=["-O1", "-g0"],
)
declare_interface(Path("build"))
setup(
    ext_modules=cythonize([binding], build_dir="build", include_path=["build"]),
    cmdclass={"build_ext": BuildKernel},
)
