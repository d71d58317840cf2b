"""A compressor like bzip2 whose files can be searched without unpacking them."""

import sys as _sys

if _sys.platform == "win32":
    raise ImportError("bwzip needs Linux, macOS or another POSIX system; on Windows, use WSL")

from bwzip.errors import BWZError

__version__ = "1.2.0"

__all__ = [
    "Archive",
    "BWZCompressor",
    "BWZDecompressor",
    "BWZError",
    "BWZFile",
    "Searcher",
    "compress",
    "decompress",
    "merge",
    "open",
    "register",
]

# Each name is imported on first use, so that a command pays only for what it runs.
_HOMES = {
    "Archive": "bwzip.api.archive",
    "BWZCompressor": "bwzip.api.incremental",
    "BWZDecompressor": "bwzip.api.incremental",
    "BWZFile": "bwzip.api.fileobj",
    "Searcher": "bwzip.api.searcher",
    "compress": "bwzip.api.oneshot",
    "decompress": "bwzip.api.oneshot",
    "merge": "bwzip.api.merging",
    "open": "bwzip.api.fileobj",
    "register": "bwzip.api.registration",
}

TYPE_CHECKING = False
if TYPE_CHECKING:
    from importlib.machinery import ModuleSpec
    from types import ModuleType

    from bwzip.api.archive import Archive
    from bwzip.api.fileobj import BWZFile, open
    from bwzip.api.incremental import BWZCompressor, BWZDecompressor
    from bwzip.api.merging import merge
    from bwzip.api.oneshot import compress, decompress
    from bwzip.api.registration import register
    from bwzip.api.searcher import Searcher
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'bwzip' has no attribute {name!r}")
        value = globals()[name] = getattr(__import__(_HOMES[name], fromlist=[name]), name)
        return value

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


# Pickles name the module of a class or function, and these are where releases kept public ones.
_MOVED = {
    "bwzip.archive.archive": "bwzip.api.archive",
    "bwzip.archive.update": "bwzip.archive.edit.update",
    "bwzip.cluster.text": "bwzip.cluster.bag",
    "bwzip.container.fileobj": "bwzip.api.fileobj",
    "bwzip.container.incremental": "bwzip.api.incremental",
    "bwzip.container.oneshot": "bwzip.api.oneshot",
    "bwzip.search.hits": "bwzip.search.sinks.hits",
    "bwzip.search.lines": "bwzip.search.blocks.lines",
    "bwzip.search.logs.records": "bwzip.search.stages.records",
    "bwzip.search.logs": "bwzip.search.stages",
    "bwzip.search.logs.timeline": "bwzip.search.times.clock",
    "bwzip.search.query": "bwzip.search.pattern.rules",
    "bwzip.search.searcher": "bwzip.api.searcher",
}


class _MovedModules:
    """Python asks this importer last, so it costs nothing unless an old name is used."""

    def find_spec(self, name: str, path: object, target: object = None) -> "ModuleSpec | None":
        if name not in _MOVED:
            return None
        from importlib.machinery import ModuleSpec

        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: object) -> None:
        return None

    def exec_module(self, module: "ModuleType") -> None:
        _sys.modules[module.__name__] = __import__(_MOVED[module.__name__], fromlist=["*"])


_sys.meta_path.append(_MovedModules())

_FSSPEC_CODECS = "fsspec.compression"


class _FsspecWatcher:
    """A finder that finds nothing of its own, and has fsspec's loader register our codec."""

    def find_spec(self, name: str, path: object, target: object = None) -> "ModuleSpec | None":
        if name != _FSSPEC_CODECS:
            return None
        from bwzip.api import fsspec_codec

        return fsspec_codec.registering_spec(name)


if _FSSPEC_CODECS not in _sys.modules:
    _sys.meta_path.insert(0, _FsspecWatcher())
elif hasattr(_sys.modules[_FSSPEC_CODECS], "register_compression"):
    from bwzip.api import fsspec_codec as _fsspec_codec

    _fsspec_codec.register(_sys.modules[_FSSPEC_CODECS])
