"""What count and locate share."""

from __future__ import annotations

import os

from bwzip.cli import common, messages
from bwzip.cli.options import Option
from bwzip.cli.search import searching
from bwzip.files.stream import Stream
from bwzip.search.blocks.occurrences import Occurrences
from bwzip.text.encodings import Decoding
from bwzip.text.opening import Input
from bwzip.text.ranges import decoded
from bwzip.text.start import peek, read_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from bwzip.cli.options import Arguments
    from bwzip.cluster.search import Workers
    from bwzip.text.block import TextBlock

    # The name of a FASTA record, if any, and a count and offsets as `Occurrences` gives them.
    Found = tuple[bytes | None, int, Sequence[int]]

OPTIONS = (
    Option("-i --ignore-case", "ignore case", release=1),
    Option("--fasta", "search the sequences of a FASTA file, across the ends of lines", release=1),
    searching.STRATEGY,
    searching.STATS,
    common.THREADS,
    searching.MEMORY,
)

_FASTA_NOTICE = "looks like wrapped FASTA; only --fasta finds what crosses the end of a line"
_LONGEST_FASTA_LINE = 200
_SAMPLE_SIZE = 2048


def find(arguments: Arguments, locating: bool) -> Iterator[Found]:
    """An error that is raised names the file."""
    if len(arguments.operands) not in (1, 2):
        raise messages.UsageError("a pattern and one file are needed")
    pattern, name = [*arguments.operands, "-"][:2]
    try:
        cases = _cases_of(pattern) if arguments.flag("ignore-case") else ()
        search = Occurrences(os.fsencode(pattern), locating, cases)
    except ValueError as error:
        raise messages.UsageError(str(error)) from None
    reading, workers = searching.reading(arguments), searching.workers(arguments)
    try:
        with searching.forgiving(name), Input(name, reading, searching.regular_output()) as file:
            searching.warn_if_packed(file)
            if arguments.flag("fasta"):
                from bwzip.search.fasta import find_in_records

                yield from find_in_records(search, decoded(file.portions(), Decoding()))
            else:
                on_workers = None if locating or cases else os.fsencode(pattern)
                yield from ((None, *found) for found in _in_text(search, file, on_workers, workers))
    except OSError as error:
        raise searching.named(error, name) from None
    finally:
        if workers:
            workers.close()
    searching.show_stats(arguments, reading)


def _in_text(
    search: Occurrences, file: Input, string: bytes | None, workers: Workers | None
) -> Iterator[tuple[int, Sequence[int]]]:
    """Only a plain `string` is counted on a cluster."""
    if not file.is_bwz:
        stream = Stream(file.portions())
        if stream.peek(1) == b">":
            _warn_if_fasta(stream.peek(_SAMPLE_SIZE), file.name)
        yield from search.in_portions(stream.portions())
        return
    blocks, threads = file.blocks()
    first, blocks = peek(blocks, lambda _: 1, 1)
    if first and _may_be_fasta(first[0]):
        _warn_if_fasta(read_start(first, _SAMPLE_SIZE), file.name)
    if file.stored and file.stored.name and workers and string:
        yield workers.count(file.stored, string), ()
        if file.stored.layout.damage:
            raise file.stored.layout.damage
    else:
        yield from search.in_blocks(blocks, threads, file.stored.breadth if file.stored else 0)


def _may_be_fasta(block: TextBlock) -> bool:
    if block.facts.first_nul >= 0 or block.line_size() > _LONGEST_FASTA_LINE:
        return False
    if block.reading.budget.may_use_index(block.facts) and not block.index.find(b">"):
        return False
    return read_start([block], 1) == b">"


def _warn_if_fasta(start: bytes, name: str) -> None:
    from bwzip.search.fasta import looks_wrapped

    if looks_wrapped(start):
        messages.say(_FASTA_NOTICE, name)


def _cases_of(pattern: str) -> list[list[bytes]]:
    from bwzip.search.pattern.needles import case_variants, encode

    forms = ([encode(form) for form in case_variants(char, True, False)] for char in pattern)
    return [
        [form for form in cases if len(form) == len(encode(char))]
        for char, cases in zip(pattern, forms, strict=True)
    ]
