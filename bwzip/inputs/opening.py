"""The one way from an input to its haystacks: as a text, by member, or through layers."""

from __future__ import annotations

from bwzip.container import frames
from bwzip.files import sources
from bwzip.search.haystacks import Fault, Haystack, Label, Notice, StoredHaystack
from bwzip.text.opening import Input
from bwzip.text.stored import StoredText

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from bwzip.inputs.descent import Descent, Target
    from bwzip.search.needs import Needs
    from bwzip.search.request import Request

    Found = Generator[Haystack | Fault, None, None]


def haystacks(target: Target, descent: Descent, request: Request, needs: Needs) -> Found:
    """Each text in the input, to be searched before the next is asked for, and each fault.

    The request and the needs let an archive's index rule members out.
    """
    name = descent.stdin_name if target.name == "-" else sources.shown_name(target.name)
    label = Label(name, None, target.one_of_many)
    try:
        if target.error:
            raise target.error
        if text := target.text:
            label.mtime = text.source.mtime
            if target.archive:
                from bwzip.inputs.archives import members

                yield from members(label, text, descent, request, needs, target.archive)
            else:
                yield StoredHaystack(label, text.past_tears(), request.decoding, descent.workers)
            return
        with Input(target.name, descent.reading, descent.output, descent.storage_options) as file:
            label.mtime = file.mtime
            if descent.admit:
                descent.admit(file)
            if file.is_archive and not descent.is_raw:
                yield from _in_archive(label, file, descent, request, needs)
            elif target.only_members and not descent.by_member:
                return
            elif not (descent.is_raw or _is_bwz_of_text(file, descent.by_member)):
                from bwzip.inputs.streams import in_stream

                yield from in_stream(label, file, descent, request, target.only_members)
            elif not target.only_members:
                yield from _as_one_text(label, file, descent, request)
    except OSError as error:
        yield Fault(name, error)
        if isinstance(error, IsADirectoryError):
            yield Haystack(label)  # GNU grep counts no lines in it, and says so.


def _as_one_text(label: Label, file: Input, descent: Descent, request: Request) -> Found:
    decoding = request.decoding
    if stored := file.stored and file.stored.past_tears():
        yield StoredHaystack(label, stored, decoding, descent.workers)
        if stored.layout.damage:
            yield Fault(label.name, stored.layout.damage)
        elif not (descent.is_raw or _is_plainly_text(stored)):
            from bwzip.inputs import contents

            if contents.has_compressed_member(stored):
                yield Fault(label.name, Notice(contents.COMPRESSED_MEMBERS))
        return
    from bwzip.search.forwards import PipedHaystack, StreamHaystack

    if file.is_bwz:
        blocks, threads = file.blocks()
        yield PipedHaystack(label, blocks, decoding, threads, file.has_more, file.is_live)
    else:
        yield StreamHaystack(label, file.portions(), decoding, file.scan_threads(), file.is_live)


def _in_archive(
    label: Label, file: Input, descent: Descent, request: Request, needs: Needs
) -> Found:
    from bwzip.inputs.archives import members

    if file.stored:
        yield from members(label, file.stored, descent, request, needs)
        return
    from bwzip.files.spool import spool_file

    # An archive's catalogue comes last, and a hard link points back.
    source = spool_file(file, file.head)
    try:
        yield from members(label, StoredText(source, descent.reading), descent, request, needs)
    finally:
        source.close()


def _is_bwz_of_text(file: Input, by_member: bool) -> bool:
    """Whether it is a .bwz that holds no compressed file, no zip and no tar wanted by member."""
    if not file.stored:
        return file.is_bwz and not by_member
    if _is_plainly_text(file.stored):
        return True
    from bwzip.inputs.contents import has_layers

    return not has_layers(file.stored, by_member)


def _is_plainly_text(stored: StoredText) -> bool:
    """Whether the headers of the first and last block show that, as they do for most texts."""
    ends = stored.layout.blocks[:1] + stored.layout.blocks[-1:]
    return all(
        entry.facts.first_nul == frames.NO_NUL and not entry.facts.flags & frames.NOT_UTF8
        for entry in ends
    )
