"""Builds the C extensions. They are optional: without a compiler bwzip runs on its reference."""

from pathlib import Path

from setuptools import Extension, setup

KERNELS = Path("bwzip/kernels")
LIMITED_API = "0x030B0000"


def files(pattern: str, *folders: str) -> list[str]:
    return sorted(path.as_posix() for name in folders for path in (KERNELS / name).glob(pattern))


def extension(folder: str) -> Extension:
    return Extension(
        f"bwzip.kernels._{folder}",
        sources=files("*.c", folder, "common"),
        depends=files("*.h", folder, "common", "x86", "arm"),
        include_dirs=[(KERNELS / "common").as_posix()],
        define_macros=[("Py_LIMITED_API", LIMITED_API)],
        extra_compile_args=["-std=gnu11", "-O3", "-Wall", "-Wextra", "-fvisibility=hidden"],
        extra_link_args=["-pthread"],
        py_limited_api=True,
        optional=True,
    )


folders = sorted({path.parent.name for path in KERNELS.glob("*/*.c")} - {"common"})
setup(
    ext_modules=[extension(folder) for folder in folders],
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
