"""Bodies that are wrong although every checksum is right, made with the reference's writer."""

import random
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from bwzip.errors import BWZError
from bwzip.kernels import codec as chosen
from bwzip.reference import buckets, bwt, encoder, pieces
from bwzip.reference import codec as reference
from bwzip.reference.body import Body, assemble
from bwzip.reference.samples import Sample
from tests.kernels.test_block_index import OFFSETS, Walker, placed_lines
from tests.texts import prose, short_strings

TEXT = prose(1500)
SIZE, CRC = len(TEXT), reference.crc32c(TEXT)


@pytest.fixture(params=[chosen, reference], ids=["kernels", "reference"])
def codec(request):
    return request.param


def parse(body, text_size=SIZE, crc=CRC):
    return Body(lambda at, size: body[at : at + size], len(body), text_size, crc)


class Draft:
    """A sound body in parts, to be changed and sealed again."""

    def __init__(self, text=TEXT, bucket_runs=20, interval=64):
        self.text_size = len(text)
        body = parse(encoder.encode(text, 0, True, bucket_runs, interval), len(text), 0)
        self.head, self.samples = body.head, body.samples
        self.runs = [body.runs(bucket) for bucket in range(self.head.buckets)]
        self.coded = [body.coded_bucket(bucket) for bucket in range(self.head.buckets)]
        self.snapshots = encoder.take_snapshots(self.head, self.runs, self.coded)

    def seal(self, crc=CRC):
        return assemble(self.head, self.snapshots, self.samples, self.coded, crc)

    def change_head(self, **fields):
        self.head = replace(self.head, **fields)

    def change_sample(self, number, rows=0, newlines=0):
        sample = self.samples[number]
        self.samples[number] = Sample(sample.row + rows, sample.amount + newlines)

    def change_summary(self, place, **fields):
        summaries = self.snapshots[1].buckets
        summaries[place] = replace(summaries[place], **fields)

    def replace_last_bucket(self, content):
        self.coded[-1] = content
        self.snapshots = encoder.take_snapshots(self.head, self.runs, self.coded)


def superbucket_count(draft):
    draft.snapshots[1].before[ord("e")] += 1


def bucket_counts_with_the_right_sum(draft):
    counts = draft.snapshots[1].buckets[3].counts
    most = counts.index(max(counts))
    counts[most] -= 1
    counts[most - 1] += 1


def bucket_length(draft):
    draft.snapshots[1].buckets[3].counts[0] += 1


def state_in_another_order(draft):
    draft.change_summary(3, state=draft.snapshots[1].buckets[3].state[::-1])


def state_with_an_unused_byte(draft):
    state = draft.snapshots[1].buckets[-1].state
    unused = min(set(TEXT) - set(state))
    draft.change_summary(-1, state=state + bytes([unused]))


def state_with_a_byte_twice(draft):
    state = draft.snapshots[1].buckets[-1].state
    draft.change_summary(-1, state=state + state[:1])


def state_without_a_used_byte(draft):
    draft.change_summary(-1, state=draft.snapshots[1].buckets[-1].state[:-1])


def totals_with_the_right_sum(draft):
    totals = list(draft.head.totals)
    totals[ord("e")] += 1
    totals[ord("t")] -= 1
    draft.change_head(totals=totals)


def primary_row(draft):
    draft.change_head(primary=draft.head.primary - 1)


def one_run_fewer(draft):
    draft.change_head(runs=draft.head.runs - 1)


def first_sample_row(draft):
    draft.change_sample(0, rows=-1)


def last_sample_row(draft):
    draft.change_sample(-1, rows=-1)


def sample_row_past_the_text(draft):
    draft.samples[4] = Sample(SIZE + 1, draft.samples[4].amount)


def samples_exchanged(draft):
    first, second = draft.samples[2:4]
    draft.samples[2:4] = Sample(second.row, first.amount), Sample(first.row, second.amount)


def first_line_count(draft):
    draft.change_head(amount_bits=8)
    draft.change_sample(0, newlines=1)


def last_line_count(draft):
    draft.change_head(amount_bits=8)
    draft.change_sample(-1, newlines=1)


def line_counts_with_the_right_sum(draft):
    draft.change_head(amount_bits=8)
    number = next(n for n, sample in enumerate(draft.samples) if sample.amount)
    draft.change_sample(number, newlines=-1)
    draft.change_sample(number + 1, newlines=1)


def spare_byte_in_a_bucket(draft):
    draft.replace_last_bucket(draft.coded[-1] + b"\0")


def empty_bucket(draft):
    draft.replace_last_bucket(b"")


def runs_far_past_the_text(draft):
    draft.change_head(bands=[band._replace(tail_bits=28) for band in draft.head.bands])
    draft.replace_last_bucket(b"\xff" * 100)


FAULTS = [
    superbucket_count,
    bucket_counts_with_the_right_sum,
    bucket_length,
    state_in_another_order,
    state_with_an_unused_byte,
    state_with_a_byte_twice,
    state_without_a_used_byte,
    totals_with_the_right_sum,
    primary_row,
    one_run_fewer,
    first_sample_row,
    last_sample_row,
    sample_row_past_the_text,
    samples_exchanged,
    first_line_count,
    last_line_count,
    line_counts_with_the_right_sum,
    spare_byte_in_a_bucket,
    empty_bucket,
    runs_far_past_the_text,
]


def audit(codec, body, text_size=SIZE, crc=CRC):
    return codec.decode(body, text_size, crc, codec.Workspace(), True)


def open_index(codec, body):
    return Walker(codec.BlockIndex(body, 0, len(body), SIZE, CRC), workspace=codec.Workspace())


def search_every_way(codec, body):
    """A search cannot know that such a body lies, but it must end, and stay within the text."""
    index = open_index(codec, body)
    for pattern in b"e", b"t ", TEXT[700:705]:
        with suppress(BWZError):
            assert all(0 <= at < SIZE for at in index.locate(index.find(pattern), 1))
        with suppress(BWZError):
            assert all(
                at < SIZE for at, _, _ in placed_lines(*index.lines(index.find(pattern), OFFSETS))
            )
    with suppress(BWZError):
        assert len(index.extract(100, 400)) == 300
    with suppress(BWZError):
        assert index.line_start(9) <= SIZE


def test_an_unchanged_draft_is_sound(codec):
    assert audit(codec, Draft().seal()) == TEXT


@pytest.mark.parametrize("fault", FAULTS)
def test_the_audit_refuses(codec, fault):
    fault(draft := Draft())
    body = draft.seal()
    with pytest.raises(BWZError) as caught:
        audit(codec, body)
    assert "a checksum" not in str(caught.value)
    with suppress(BWZError):
        assert codec.decode(body, SIZE, CRC, codec.Workspace()) == TEXT
    search_every_way(codec, body)


@pytest.mark.parametrize("sample", [0, -1])
def test_a_fault_counts_whichever_thread_meets_it(sample):
    """The owner of a block starts at its front, and helpers at its back."""
    text = prose(400_000)
    crc = chosen.crc32c(text)
    draft = Draft(text, 30_000, 256)
    draft.change_sample(sample, rows=1)
    with pytest.raises(BWZError) as caught:
        chosen.decode(draft.seal(crc), len(text), crc, chosen.Workspace(), False, 4)
    assert "a checksum" not in str(caught.value)


def test_a_piece_from_another_place_is_refused(codec):
    body = Draft().seal()
    first, second = parse(body).bucket_offsets[0], parse(body).snapshot(0).buckets[0].size
    content = body[first : first + second - pieces.CHECKSUM_SIZE]
    for kind, number, crc in (pieces.BUCKET, 1, CRC), (pieces.HEAD, 0, CRC), (pieces.BUCKET, 0, 0):
        moved = body[:first] + pieces.seal(content, kind, number, crc) + body[first + second :]
        with pytest.raises(BWZError, match="checksum"):
            audit(codec, moved)


@pytest.mark.parametrize(("alphabet", "times"), [(b"\0a", 1), (b"ab", 1), (b"ab", 7), (b"\0a", 41)])
def test_a_column_that_is_no_transform_is_refused(codec, alphabet, times):
    """With a wrong primary row LF has several cycles. A walk may then go round one of them twice,
    and still end where it should, with a text whose checksum an author can supply."""
    for short in short_strings(alphabet, 5 if times == 1 else 3):
        text = short * times
        draft = Draft(text, len(text), len(text))
        column, _ = bwt.transform(text, bwt.suffix_array(text))
        for primary in range(1, len(text) + 1):
            walked, rows = walk_round(column, primary)
            if rows.count(primary) > 1 and rows[-1] == primary:
                draft.change_head(primary=primary)
                crc = reference.crc32c(walked)
                with pytest.raises(BWZError):
                    audit(codec, draft.seal(crc), len(text), crc)


def walk_round(column, primary):
    """The text and the rows of a walk that goes on from the primary row to row 0, with a NUL."""
    step_back = bwt.last_to_first(column, primary).tolist()
    rows = [0]
    for _ in column:
        rows.append(step_back[rows[-1]])
    last_column = column[:primary] + b"\0" + column[primary:]
    return bytes(last_column[row] for row in reversed(rows[:-1])), rows


def test_limits_that_neither_encoder_uses(codec):
    for superbucket_buckets in 1, 64:
        draft = Draft(bucket_runs=5)
        draft.change_head(superbucket_buckets=superbucket_buckets, amount_bits=31)
        draft.change_head(bands=[band._replace(tail_bits=28) for band in draft.head.bands])
        states = [summary.state for snapshot in draft.snapshots for summary in snapshot.buckets]
        assert len(draft.head.tables.class_codes) == 1
        draft.coded = [
            buckets.write_bucket(draft.head, buckets.to_tokens(runs, state), np.zeros(1, int))
            for runs, state in zip(draft.runs, states, strict=True)
        ]
        draft.snapshots = encoder.take_snapshots(draft.head, draft.runs, draft.coded)
        body = draft.seal()
        assert audit(codec, body) == TEXT
        assert open_index(codec, body).extract(0, SIZE) == TEXT


def test_seeded_changes_under_good_checksums(codec):
    sound = Draft().seal()
    body = parse(sound)
    superbuckets = range(body.head.superbuckets)
    sizes = [summary.size for n in superbuckets for summary in body.snapshot(n).buckets]
    places = [(pieces.HEAD, 0), *((pieces.SNAPSHOT, n) for n in superbuckets), (pieces.SAMPLES, 0)]
    places += [(pieces.BUCKET, number) for number in range(len(sizes))]
    starts = [0, *body.snapshot_offsets, *(body.bucket_offsets[0] + np.cumsum([0, *sizes]))]
    assert len(starts) == len(places) + 1

    rng, refused = random.Random(0), 0
    for _ in range(150):
        piece = rng.randrange(rng.choice([1, len(superbuckets) + 2, len(places)]))
        start, stop = starts[piece : piece + 2]
        content = bytearray(sound[start : stop - pieces.CHECKSUM_SIZE])
        content[rng.randrange(len(content))] ^= 1 << rng.randrange(8)
        changed = sound[:start] + pieces.seal(bytes(content), *places[piece], CRC) + sound[stop:]
        try:
            assert audit(codec, changed) == TEXT  # The bit was padding, or of an unused code.
        except BWZError:
            refused += 1
        search_every_way(codec, changed)
    assert refused > 130
