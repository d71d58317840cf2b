"""What count and locate share."""

from __future__ import annotations

import os

from bwzip.cli import common, messages
from bwzip.cli.options import Option
from bwzip.cli.search import searching
from bwzip.errors import BWZError, TearError
from bwzip.files.sources import shown_name
from bwzip.files.stream import Stream
from bwzip.search.blocks.occurrences import Occurrences, spellings_of
from bwzip.text.opening import Input
from bwzip.text.start import peek, read_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence
    from typing import TypeVar

    from bwzip.cli.options import Arguments
    from bwzip.cluster.search import Workers
    from bwzip.search.sequences.sites import MotifSearch, Text
    from bwzip.text.block import TextBlock

    Found = TypeVar("Found")

OPTIONS = (
    Option("-i --ignore-case", "ignore case, as --fasta does anyway", release=1),
    Option(
        "--no-ignore-case", "heed case, even with --fasta", key="ignore-case", const="", release=2
    ),
    Option(
        "--fasta", "search the sequences of FASTA or FASTQ, across the ends of lines", release=1
    ),
    Option("--both-strands", "search the reverse complement too", release=2),
    Option("--mismatches", "allow up to K substituted letters, from 0 to 3", value="K", release=2),
    searching.STRATEGY,
    searching.STATS,
    common.THREADS,
    searching.MEMORY,
)

_FASTA_NOTICE = "looks like wrapped FASTA; only --fasta finds what crosses the end of a line"
_LONGEST_FASTA_LINE = 200
_SAMPLE_SIZE = 2048
_OFFSETS_AT_ONCE = 1 << 14


def counts(arguments: Arguments) -> Iterator[int]:
    """Those of the parts of the input. A `TearError` comes only after the last of them."""
    if not (search := _motif_search(arguments)):
        yield from (count for count, _ in _find_string(arguments, locating=False))
        return
    try:
        yield from _search_input(arguments, lambda file: search.count(_text_for(search, file)))
    except TearError as error:  # A search of sequences has stopped there.
        raise searching.named(BWZError(error.strerror), error.filename) from None


def locate(arguments: Arguments) -> Iterator[bytes]:
    """The lines to print, many at a time."""
    if search := _motif_search(arguments):
        from bwzip.cli.search.sequences import site_lines

        bed_pattern = os.fsencode(_operands(arguments)[0]) if arguments.flag("bed") else None
        for sites in _search_input(arguments, lambda file: search.locate(_text_for(search, file))):
            yield site_lines(sites, search, bed_pattern)
        return
    for count, offsets in _find_string(arguments, locating=True):
        for at in range(0, count, _OFFSETS_AT_ONCE):
            batch = tuple(offsets[at : at + _OFFSETS_AT_ONCE])
            yield b"%d\n" * len(batch) % batch


def _operands(arguments: Arguments) -> tuple[str, str]:
    """The pattern, and the name of the input."""
    if len(arguments.operands) not in (1, 2):
        raise messages.UsageError("a pattern and one file are needed")
    return arguments.operands[0], [*arguments.operands, "-"][1]


def _motif_search(arguments: Arguments) -> MotifSearch | None:
    """None if the pattern is a plain string, which the index counts without reading any text."""
    in_records = arguments.flag("fasta") or arguments.flag("bed")
    both_strands, mismatches = arguments.flag("both-strands"), arguments.number("mismatches") or 0
    if not (in_records or both_strands or mismatches):
        return None
    from bwzip.search.sequences.motif import Motif
    from bwzip.search.sequences.sites import MotifSearch

    pattern, name = _operands(arguments)
    ignore_case = arguments.flag("ignore-case") if arguments.all("ignore-case") else in_records
    # Case beyond ASCII is no matter of sequences, so only -i itself ignores it.
    has_cases = arguments.flag("ignore-case") and not pattern.isascii()
    try:
        motif = Motif(
            os.fsencode(pattern),
            ignore_case=ignore_case,
            both_strands=both_strands,
            mismatches=mismatches,
            spellings=spellings_of(_cases_of(pattern)) if has_cases else (),
        )
    except ValueError as error:
        raise messages.UsageError(str(error)) from None
    return MotifSearch(motif, in_records, lambda text: messages.say(text, shown_name(name)))


def _search_input(
    arguments: Arguments, search: Callable[[Input], Iterator[Found]]
) -> Iterator[Found]:
    """An error that is raised names the file."""
    name = _operands(arguments)[1]
    reading = searching.reading(arguments)
    try:
        with searching.forgiving(name), Input(name, reading, searching.regular_output()) as file:
            searching.warn_if_packed(file)
            yield from search(file)
    except OSError as error:
        raise searching.named(error, name) from None
    searching.show_stats(arguments, reading)


def _find_string(arguments: Arguments, locating: bool) -> Iterator[tuple[int, Sequence[int]]]:
    """Counts and offsets, as `Occurrences` gives them."""
    pattern = _operands(arguments)[0]
    try:
        cases = _cases_of(pattern) if arguments.flag("ignore-case") else ()
        search = Occurrences(os.fsencode(pattern), locating, cases)
    except ValueError as error:
        raise messages.UsageError(str(error)) from None
    on_workers = None if locating or cases else os.fsencode(pattern)
    workers = searching.workers(arguments)
    try:
        yield from _search_input(
            arguments, lambda file: _in_text(search, file, on_workers, workers)
        )
    finally:
        if workers:
            workers.close()


def _in_text(
    search: Occurrences, file: Input, string: bytes | None, workers: Workers | None
) -> Iterator[tuple[int, Sequence[int]]]:
    """Only a plain `string` is counted on a cluster."""
    if not file.is_bwz:
        yield from search.in_portions(_plain_portions(file))
        return
    blocks, threads = _plain_blocks(file)
    is_torn = file.stored and isinstance(file.stored.damage, TearError)
    if file.stored and file.stored.name and workers and string and not is_torn:
        yield workers.count(file.stored, string), ()
        if file.stored.layout.damage:
            raise file.stored.layout.damage
    else:
        yield from search.in_blocks(blocks, threads, file.stored.breadth if file.stored else 0)


def _text_for(search: MotifSearch, file: Input) -> Text:
    from bwzip.search.sequences.feeding import Blocks, text_of

    if search.in_records:
        return text_of(file)
    if not file.is_bwz:
        return _plain_portions(file)
    return Blocks(*_plain_blocks(file), file.stored.breadth if file.stored else 0)


def _plain_portions(file: Input) -> Iterator[bytes]:
    """The portions of a file that is searched as plain text, with a notice if that is unwise."""
    stream = Stream(file.portions())
    if stream.peek(1) == b">":
        _warn_if_fasta(stream.peek(_SAMPLE_SIZE), file.name)
    return stream.portions()


def _plain_blocks(file: Input) -> tuple[Iterator[TextBlock], int]:
    """As `_plain_portions`, for the blocks of a .bwz file and their threads."""
    blocks, threads = file.blocks()
    first, blocks = peek(blocks, lambda _: 1, 1)
    if first and _may_be_fasta(first[0]):
        _warn_if_fasta(read_start(first, _SAMPLE_SIZE), file.name)
    return blocks, threads


def _may_be_fasta(block: TextBlock) -> bool:
    if block.facts.first_nul >= 0 or block.line_size() > _LONGEST_FASTA_LINE:
        return False
    if block.reading.planner.may_use_index(block.facts) and not block.index.find(b">"):
        return False
    return read_start([block], 1) == b">"


def _warn_if_fasta(start: bytes, name: str) -> None:
    from bwzip.search.sequences.records import looks_wrapped

    if looks_wrapped(start):
        messages.say(_FASTA_NOTICE, name)


def _cases_of(pattern: str) -> list[list[bytes]]:
    from bwzip.search.pattern.needles import case_variants, encode

    forms = ([encode(form) for form in case_variants(char, True, False)] for char in pattern)
    return [
        [form for form in cases if len(form) == len(encode(char))]
        for char, cases in zip(pattern, forms, strict=True)
    ]
