"""A compressor like bzip2 whose files can be searched without unpacking them."""

from bwzip.errors import BWZError
from bwzip.files import fsspec_codec as _fsspec_codec

__version__ = "1.0.0"

__all__ = [
    "Archive",
    "BWZCompressor",
    "BWZDecompressor",
    "BWZError",
    "BWZFile",
    "Searcher",
    "compress",
    "decompress",
    "open",
]

_fsspec_codec.install()

# Each name is imported on first use, so that a command pays only for what it runs.
_HOMES = {
    "Archive": "bwzip.archive.archive",
    "BWZCompressor": "bwzip.container.incremental",
    "BWZDecompressor": "bwzip.container.incremental",
    "BWZFile": "bwzip.container.fileobj",
    "Searcher": "bwzip.search.searcher",
    "compress": "bwzip.container.oneshot",
    "decompress": "bwzip.container.oneshot",
    "open": "bwzip.container.fileobj",
}

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.archive.archive import Archive
    from bwzip.container.fileobj import BWZFile, open
    from bwzip.container.incremental import BWZCompressor, BWZDecompressor
    from bwzip.container.oneshot import compress, decompress
    from bwzip.search.searcher import Searcher
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'bwzip' has no attribute {name!r}")
        value = globals()[name] = getattr(__import__(_HOMES[name], fromlist=[name]), name)
        return value

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
