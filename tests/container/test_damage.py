"""A damaged file gives the right answer or an error, and `test` notices every change.

BWZIP_DAMAGE_CASES sets the number of seeded flips and cuts.
"""

import io
import itertools
import os
import random
import warnings
from contextlib import contextmanager

import pytest

import bwzip
from bwzip.cli.main import run
from bwzip.container import frames
from bwzip.container.blocks import skippable_block
from bwzip.container.layout import read_layout
from bwzip.container.reader import FrameReader
from bwzip.container.settings import Settings
from bwzip.container.writer import StreamWriter
from bwzip.errors import BWZError
from bwzip.files.local import BufferSource
from tests.texts import occurrences, prose

CASES = int(os.environ.get("BWZIP_DAMAGE_CASES", "1000"))
BATCHES = 10
PATTERN = b"needle"


def stream(*parts, **choices):
    """Each part is text, which ends its last block, or a finished frame."""
    output = io.BytesIO()
    with StreamWriter(output.write, Settings(**choices), 1) as writer:
        for part in parts:
            if isinstance(part, bytes):
                writer.write(part)
                writer.end_block()
            else:
                writer.add_block(part)
    return output.getvalue()


class Sample:
    """A file of several streams, and every right answer about it."""

    def __init__(self, *streams):
        self.data = b"".join(streams)
        self.text = bwzip.decompress(self.data)
        self.layout = read_layout(BufferSource(self.data))
        # A file that is cut between two streams is a sound, shorter one.
        self.joins = set(itertools.accumulate(map(len, streams), initial=0))
        self.offsets = occurrences(self.text, PATTERN)
        lines = self.text.split(b"\n")
        starts = itertools.accumulate((len(line) + 1 for line in lines), initial=0)
        numbered = zip(itertools.count(1), starts, lines)
        self.hits = [hit for hit in numbered if PATTERN in hit[2]]


def with_needles(text, step):
    return PATTERN.join(text[at : at + step] for at in range(0, len(text), step))


@pytest.fixture(scope="module")
def large():
    noise = random.Random(0).randbytes(700)
    tiny_buckets = {"bucket_runs": 24, "sample_interval": 32}
    sample = Sample(
        stream(with_needles(prose(6000, 1), 900) + b"nee", block_size=2000, **tiny_buckets),
        stream(b"dle" + with_needles(prose(3000, 2), 800), block_size=1500, index=False),
        stream(),
        stream(with_needles(noise, 300), skippable_block(200, b"a note"), block_size=400),
        stream(with_needles(prose(5000, 3), 2000), b"last needle", block_size=3000),
    )
    kinds = [entry.facts.kind for entry in sample.layout.blocks]
    assert all(kinds.count(kind) > 1 for kind in (frames.STORED, frames.UNINDEXED, frames.INDEXED))
    return sample


@pytest.fixture(scope="module")
def small():
    line = b"a needle, a needle\n"
    return Sample(
        stream(line * 2, bucket_runs=4, sample_interval=8),
        stream(b"nee", skippable_block(200, b"?"), b"dle\n" + line * 4, index=False),
    )


@contextmanager
def may_fail():
    """Damage must be an error: the warning about trailing bytes would let a wrong answer by."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            yield
        except BWZError:
            pass


def check_decoding(sample, data):
    for audit in False, True:
        text = b""
        with pytest.raises(BWZError):
            for _, piece in FrameReader(io.BytesIO(data)).texts(1, audit):
                text += piece
        assert sample.text.startswith(text)
    with warnings.catch_warnings(), pytest.raises(BWZError):
        warnings.simplefilter("error")
        bwzip.decompress(data, threads=1)


def check_searches(sample, data, strategy):
    """Returns how many of the searches gave an answer."""
    answers = 0
    start = len(sample.text) // 3
    for ask, right in [
        (lambda searcher: searcher.count(PATTERN), len(sample.offsets)),
        (lambda searcher: searcher.locate(PATTERN), sample.offsets),
        (lambda searcher: searcher.extract(start, start + 40), sample.text[start : start + 40]),
    ]:
        with may_fail(), bwzip.Searcher(io.BytesIO(data), threads=1, strategy=strategy) as searcher:
            assert ask(searcher) == right
            answers += 1
    hits = []
    with may_fail(), bwzip.Searcher(io.BytesIO(data), threads=1, strategy=strategy) as searcher:
        for hit in searcher.grep(PATTERN):
            hits.append((hit.line_number, hit.offset, hit.line))
        assert hits == sample.hits
        answers += 1
    assert set(hits) <= set(sample.hits)
    return answers


def check(sample, data, strategy="index"):
    check_decoding(sample, data)
    return check_searches(sample, data, strategy)


def flipped(data, bit):
    changed = bytearray(data)
    changed[bit // 8] ^= 1 << bit % 8
    return bytes(changed)


def seeded_damage(sample, rng):
    """One flipped bit, several, a cut end, or a stretch cut out of the middle."""
    data, kind = sample.data, rng.randrange(10)
    if kind < 7:
        for bit in rng.sample(range(8 * len(data)), 1 if kind < 6 else 4):
            data = flipped(data, bit)
        return data
    while (cut := rng.randrange(len(data))) in sample.joins:
        pass
    return data[:cut] + (data[cut + rng.randint(1, 40) :] if kind == 9 else b"")


@pytest.mark.parametrize("strategy", ["auto", "index", "scan"])
def test_the_sound_files_answer(large, small, strategy):
    assert check_searches(large, large.data, strategy) == 4
    assert check_searches(small, small.data, strategy) == 4


@pytest.mark.parametrize("batch", range(BATCHES))
def test_seeded_flips_and_cuts(large, batch):
    rng = random.Random(batch)
    answers = [
        check(large, seeded_damage(large, rng), rng.choice(["auto", "index", "index", "scan"]))
        for _ in range(CASES // BATCHES)
    ]
    # A search that does not read the damage still answers.
    assert min(answers) < 4 == max(answers)


def test_every_changed_bit_is_noticed(small):
    for bit in range(8 * len(small.data)):
        data = flipped(small.data, bit)
        with pytest.raises(BWZError):
            list(FrameReader(io.BytesIO(data)).texts(1, audit=True))
        if bit % 8 == bit // 8 % 8:
            check(small, data)


def test_a_cut_at_every_byte(small):
    for size in set(range(len(small.data))) - small.joins:
        check(small, small.data[:size])


def rearranged(sample):
    """The first stream with two of its frames swapped, and with each dropped or repeated."""
    entries = sample.layout.blocks[:4]
    bounds = [entry.body_offset - frames.ENVELOPE_SIZE for entry in entries]
    bounds.append(entries[-1].body_offset + entries[-1].facts.body_size)
    parts = [sample.data[start:stop] for start, stop in itertools.pairwise(bounds)]
    assert sample.data.startswith(frames.DIRECTORY_MAGIC, bounds[-1])
    orders = [order for order in itertools.permutations(range(4)) if order != (0, 1, 2, 3)]
    for at in range(4):
        others = [number for number in range(4) if number != at]
        orders += [others, sorted([at, at, *others]), sorted([others[0], *others])]
    for order in orders:
        middle = b"".join(parts[number] for number in order)
        yield sample.data[: bounds[0]] + middle + sample.data[bounds[-1] :]


@pytest.mark.parametrize("strategy", ["index", "scan"])
def test_swapped_dropped_and_repeated_frames(large, strategy):
    for data in rearranged(large):
        check(large, data, strategy)


def test_swapped_blocks_of_one_size():
    """The directory then still says truly where every body lies."""
    for choices in {}, {"bucket_runs": 4}:
        sample = Sample(stream(b"needle A\n", b"A needle\n", **choices))
        first, second = sample.layout.blocks
        size = first.facts.body_size
        assert size == second.facts.body_size
        for reach in 0, frames.ENVELOPE_SIZE:
            data = bytearray(sample.data)
            one, other = (
                slice(e.body_offset - reach, e.body_offset + size) for e in (first, second)
            )
            data[one], data[other] = data[other], data[one]
            check(sample, bytes(data))


def test_the_commands(large, tmp_path, capfdbinary):
    def command(*words):
        status = run([*words, str(tmp_path / "damaged.bwz")])
        return status, *capfdbinary.readouterr()

    right_lines = [b"%d:%d:%s" % hit for hit in large.hits]
    rng = random.Random(-1)
    for _ in range(CASES // BATCHES):
        (tmp_path / "damaged.bwz").write_bytes(seeded_damage(large, rng))
        status, _, err = command("test")
        assert (status, err.count(b"\n")) == (2, 1) and b"damaged.bwz" in err
        status, out, _ = command("decompress", "-c")
        assert status == 2 and large.text.startswith(out)
        status, out, err = command("count", PATTERN.decode())
        assert (status, out) == (0, b"%d\n" % len(large.offsets)) or (status == 2 and err)
        status, out, err = command("grep", "-anbU", PATTERN.decode())
        lines = out.split(b"\n")[:-1]
        assert (status, lines) == (0, right_lines) or (status == 2 and err)
        assert set(lines) <= set(right_lines)
