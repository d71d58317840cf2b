"""Imports bwzip's own modules by a shorter way, since importing is most of a short search.

For each module Python asks three finders, lists or checks the folder, and works out the names of
the source and its bytecode several times over. Our modules lie where their names say, so one
`stat` and one read will do. Whatever is unusual (an extension, a zip, bytecode that is missing or
stale) is left to Python's own importer.
"""

from __future__ import annotations

import marshal
import os
import sys
from _frozen_importlib import ModuleSpec  # importlib itself is slow to load
from _frozen_importlib_external import MAGIC_NUMBER, SourceFileLoader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from types import CodeType, ModuleType

_HEADER_SIZE = 16
_WORD = 0xFFFFFFFF

# One read of this size takes any of our modules whole.
_MAX_SIZE = 1 << 16


def hurry() -> None:
    """Only the command calls this. A program that imports bwzip keeps its import system."""
    if not (sys.flags.optimize or sys.pycache_prefix):  # Those move the bytecode.
        sys.meta_path.insert(0, _Finder())


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not (path and name.startswith("bwzip.")):
            return None
        last = name.rpartition(".")[2]
        for folder, stem in (path[0], last), (f"{path[0]}/{last}", "__init__"):
            source = f"{folder}/{stem}.py"
            cached = f"{folder}/__pycache__/{stem}.{sys.implementation.cache_tag}.pyc"
            if bytecode := _fresh_bytecode(source, cached):
                spec = ModuleSpec(name, _Loader(name, source, bytecode), origin=source)
                spec.has_location, spec.cached = True, cached
                spec.submodule_search_locations = [folder] if stem == "__init__" else None
                return spec
        return None


class _Loader(SourceFileLoader):
    def __init__(self, name: str, source: str, bytecode: bytes) -> None:
        super().__init__(name, source)
        self._bytecode = bytecode

    def get_code(self, fullname: str) -> CodeType | None:
        # The module keeps its loader, and fresh memory is slow to get, so the bytes are let go.
        bytecode, self._bytecode = self._bytecode, b""
        if bytecode:
            code: CodeType = marshal.loads(memoryview(bytecode)[_HEADER_SIZE:])
            # Bytecode that was moved with its source still has the old path, which Python mends.
            if code.co_filename == self.path:
                return code
        return super().get_code(fullname)


def _fresh_bytecode(source: str, cached: str) -> bytes | None:
    """The cached file, if its header has this Python's magic and the source's time and size."""
    try:
        status = os.stat(source)
        descriptor = os.open(cached, os.O_RDONLY)
        try:
            bytecode = os.read(descriptor, _MAX_SIZE)
        finally:
            os.close(descriptor)
    except OSError:
        return None
    # After the magic come three little-endian words: no flags, the time and the size.
    words = (int(status.st_mtime) & _WORD) << 32 | (status.st_size & _WORD) << 64
    is_fresh = bytecode.startswith(MAGIC_NUMBER + words.to_bytes(12, "little"))
    return bytecode if is_fresh and len(bytecode) < _MAX_SIZE else None
