"""Builds the C extensions. They are optional: without a compiler bwzip runs on its reference."""

from pathlib import Path
from shutil import copy

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

KERNELS = Path("bwzip/kernels")
LIMITED_API = "0x030B0000"
# Folders that are part of other extensions, and none themselves.
LIBRARIES = {"common", "sort", "x86", "arm"}
SORT_FOLDERS = {"codec": ["sort"], "index": ["sort/sais"]}


def files(pattern: str, *folders: str) -> list[str]:
    return sorted(path.as_posix() for name in folders for path in (KERNELS / name).rglob(pattern))


def extension(folder: str) -> Extension:
    parts = [folder, "common", *SORT_FOLDERS.get(folder, [])]
    return Extension(
        f"bwzip.kernels._{folder}",
        sources=files("*.c", *parts),
        depends=files("*.h", *parts, "x86", "arm"),
        include_dirs=[KERNELS.as_posix(), (KERNELS / "common").as_posix()],
        define_macros=[("Py_LIMITED_API", LIMITED_API)],
        extra_compile_args=["-std=gnu11", "-O3", "-Wall", "-Wextra", "-fvisibility=hidden"],
        extra_link_args=["-pthread"],
        py_limited_api=True,
        optional=True,
    )


class BuildBesideSources(build_ext):
    """In a clone, Python imports the sources and not what was installed, so they get a copy."""

    def build_extension(self, ext: Extension) -> None:
        super().build_extension(ext)
        built = Path(self.get_ext_fullpath(ext.name))
        beside = KERNELS / built.name
        newest = max(Path(name).stat().st_mtime for name in [*ext.sources, *ext.depends])
        if Path(".git").exists() and not (beside.exists() and beside.stat().st_mtime >= newest):
            beside.unlink(missing_ok=True)
            copy(built, beside)


folders = sorted({path.relative_to(KERNELS).parts[0] for path in KERNELS.rglob("*.c")} - LIBRARIES)
setup(
    cmdclass={"build_ext": BuildBesideSources},
    ext_modules=[extension(folder) for folder in folders],
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
