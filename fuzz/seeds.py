"""Writes the sound inputs that each harness starts from: python -m fuzz.seeds FOLDER."""

import io
import random
import struct
import sys
from collections.abc import Iterator
from itertools import cycle, product
from pathlib import Path

from bwzip.container import frames
from bwzip.container.blocks import Block, gap_block, skippable_block
from bwzip.container.settings import Settings
from bwzip.container.writer import StreamWriter
from bwzip.kernels import codec
from bwzip.reference import codec as reference
from corpus.generate import SAMPLES, sample_parts
from fuzz.repair import LEVELS

# Runs in a bucket, and the sample interval. The interval and the runs' length choose the inverse.
CODERS = (frames.TEXT_HUFFMAN, frames.LINE_HUFFMAN, frames.TEXT_STRONG, frames.LINE_STRONG)
SHAPES = [(1, 1), (2, 2), (5, 7), (33, 16), (200, 255), (255, 64)]


def texts() -> Iterator[bytes]:
    yield from (b"a", b"ab\n", b"mississippi\n", b"abab\n" * 9, bytes(300), bytes(range(256)))
    # With another primary row, LF goes round these in several short cycles.
    yield from (b"aaa", b"abababa", bytes(7))
    yield bytes(random.Random(0).choices(b"ab\n", k=90))
    yield from (b"some line\n" * 8 + b"another\n" * 3, b"one two three\n" * 30 + b"two one\n")
    for name in SAMPLES:
        yield from (b"".join(sample_parts(name, size)) for size in (400, 2500))
    yield b"".join(b"".join(sample_parts(name, 1150)) for name in SAMPLES)  # for several tables


def bodies() -> Iterator[tuple[bytes, int, bytes]]:
    """Text, coder and body from both encoders, which use different corners of the format."""
    for text in texts():
        for shape in SHAPES if len(text) < 500 else SHAPES[3:]:
            for encoder, coder in product((codec, reference), CODERS):
                yield text, coder, encoder.encode(text, 0, True, encoder.Workspace(), *shape, coder)


def files() -> Iterator[bytes]:
    def stream(*parts: bytes | Block, index: bool = True, archive: bool = False) -> bytes:
        output = io.BytesIO()
        settings = Settings(block_size=100, index=index)
        with StreamWriter(output.write, settings, 1, archive=archive) as writer:
            for part in parts:
                if isinstance(part, bytes):
                    writer.write(part)
                else:
                    writer.add_block(part)
        return output.getvalue()

    lines = b"one line\n" * 9
    yield from (stream(), stream(b"stored"), stream(lines), stream(lines * 3))
    yield stream(lines, index=False)
    yield stream(b"first", gap_block(20, 2), b"last\n")
    yield stream(lines, skippable_block(frames.CATALOGUE, b"members"), archive=True)
    yield stream(b"one") + stream() + stream(skippable_block(200, b""), lines)
    yield stream(b"one") + b"trailing bytes"


def inputs() -> dict[str, list[bytes]]:
    coded = list(bodies())
    # The top three bits of a byte pick the delimiters, or none. Nine turns spread them over coders.
    delimiters = cycle(choice << 5 for choice in (0, *range(8)))
    return {
        "container": [bytes([level]) + data for data in files() for level in LEVELS],
        "decode": [
            struct.pack("<HB", len(text), coder - 1 | next(delimiters)) + body
            for text, coder, body in coded
        ],
        "roundtrip": [
            bytes([2 * coder - 1 | next(delimiters), *shape]) + text
            for text, shape, coder in product(texts(), [(0, 0), *SHAPES], CODERS)
        ],
        "search": [
            struct.pack("=II6sBBI", len(text), len(text) // 2, text[:6], 0b111011, 100, coder - 1)
            + body
            for text, coder, body in coded
        ],
    }


if __name__ == "__main__":
    for harness, seeds in inputs().items():
        folder = Path(sys.argv[1], harness)
        folder.mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(seeds):
            (folder / f"seed-{number}").write_bytes(seed)
