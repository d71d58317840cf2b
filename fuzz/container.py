"""Any bytes as a file, through every reader of the container. They may raise only BWZError.

If the forward reader finds the file sound, the others must give the same text; and whatever
`recover` writes must be sound. Input: the level of repair (a byte), then the file.
"""

import io
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress

import atheris

with atheris.instrument_imports(include=["bwzip"]):
    from bwzip.api.fileobj import BWZFile
    from bwzip.api.incremental import BWZDecompressor
    from bwzip.api.searcher import Searcher
    from bwzip.container import frames, recovery
    from bwzip.container.blocks import BlockCoder
    from bwzip.container.file_info import count_source
    from bwzip.container.layout import read_layout
    from bwzip.container.reader import FrameReader
    from bwzip.errors import BWZError, MemoryLimitError
    from bwzip.files.local import BufferSource
    from bwzip.kernels import NATIVE

from fuzz.repair import LEVELS, repair

# A few bytes can rightly stand for 256 MiB. That is slow, and shows nothing new.
MEMORY = 1 << 20
MAX_TEXT = MEMORY // 8
STRATEGIES = ("auto", "index", "scan")


def read_forward(data: bytes) -> bytes | None:
    """The text, or None unless the file is sound."""
    try:
        reader = FrameReader(io.BytesIO(data), MEMORY)
        return b"".join(text for _, text in reader.texts(1, audit=True))
    except BWZError:
        return None


def read_by_layout(data: bytes) -> bytes:
    source = BufferSource(data)
    layout = read_layout(source)
    if layout.text_size > MAX_TEXT:
        raise MemoryLimitError("too much text")
    with suppress(BWZError):
        count_source(source)
    with suppress(BWZError), BWZFile(io.BytesIO(data), threads=1) as file:
        file.seek(layout.text_size // 2)
        file.read(1)
    text = b"".join(BlockCoder().decode(entry.read(source)) for entry in layout.blocks)
    if layout.damage:
        raise layout.damage
    return text


def read_in_pieces(data: bytes) -> bytes:
    text = b""
    while data:
        decompressor = BWZDecompressor(threads=1)
        text += decompressor.decompress(data[:77], 5)
        if not decompressor.eof:
            text += decompressor.decompress(data[77:], MAX_TEXT)
            data = b""
        if not decompressor.eof:
            raise BWZError("cut short")
        data = decompressor.unused_data + data[77:]
    return text


def check_searches(data: bytes, text: bytes | None) -> None:
    """The answers must be right if the file is sound and has no gap."""
    try:
        searcher = Searcher(io.BytesIO(data), threads=1, strategy=STRATEGIES[len(data) % 3])
        layout = read_layout(BufferSource(data))
    except BWZError:
        assert text is None
        return
    if layout.text_size > MAX_TEXT:
        return
    whole = text is not None and all(entry.facts.kind != frames.GAP for entry in layout.blocks)
    plain = text or b""
    offsets = [at for at in range(len(plain)) if plain.startswith(b"ne\no", at)] if whole else []
    questions: list[tuple[Callable[[], object], object]] = [
        (lambda: searcher.count(b"ne"), plain.count(b"ne")),
        (lambda: searcher.locate(b"ne\no"), offsets),
        (lambda: searcher.extract(3, 110), plain[3:110]),
        (lambda: list(searcher.grep(b"line", fixed=True)), None),
    ]
    for ask, right in questions:
        try:
            answer = ask()
            assert not whole or right in (answer, None)
        except BWZError:
            assert not whole


def check_recovery(data: bytes, text: bytes | None) -> None:
    output = io.BytesIO()
    try:
        report = recovery.recover(BufferSource(data), output.write, 1, MEMORY)
    except BWZError:
        assert text is None
        return
    layout = read_layout(BufferSource(output.getvalue()))
    assert layout.damage is None
    kept = [entry.facts for entry in layout.blocks if entry.facts.kind != frames.GAP]
    assert sum(facts.text_size for facts in kept) == report.saved_size
    if layout.text_size <= MAX_TEXT:
        recovered = read_forward(output.getvalue())
        assert recovered is not None
        assert text is None or report.losses or recovered == text


def check_file(data: bytes) -> None:
    text = read_forward(data)
    if text is not None and len(text) > MAX_TEXT:
        return
    try:
        assert text in (read_by_layout(data), None)
        assert text in (read_in_pieces(data), None)
    except BWZError:
        assert text is None
    check_searches(data, text)
    check_recovery(data, text)


def check_input(data: bytes) -> None:
    if data:
        check_file(repair(data[1:], data[0] % len(LEVELS)))


if __name__ == "__main__":
    assert NATIVE, "the sanitized extension did not load"
    warnings.simplefilter("ignore", RuntimeWarning)  # Gaps give one.
    recovery._MAX_GAP_FRAMES = 16
    atheris.Setup(sys.argv, check_input)
    atheris.Fuzz()
