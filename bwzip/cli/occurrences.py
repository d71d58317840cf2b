"""What count and locate share."""

from __future__ import annotations

import os

from bwzip.cli import common, messages, searching
from bwzip.errors import TrailingDataError
from bwzip.files import sources
from bwzip.search.occurrences import Occurrences
from bwzip.text.opening import Input

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from bwzip.cli.options import Arguments

OPTIONS = (searching.STRATEGY, searching.STATS, common.THREADS, searching.MEMORY)


def find(arguments: Arguments, locating: bool) -> Iterator[tuple[int, Sequence[int]]]:
    """Counts and offsets, as `Occurrences` gives them. An error that is raised names the file."""
    if len(arguments.operands) not in (1, 2):
        raise messages.UsageError("a pattern and one file are needed")
    pattern, name = [*arguments.operands, "-"][:2]
    if not pattern:
        raise messages.UsageError("the pattern is empty")
    search = Occurrences(os.fsencode(pattern), locating)
    planner = searching.planner(arguments)
    try:
        with Input(name, planner, searching.regular_output()) as file:
            searching.warn_if_packed(file)
            if file.stored and file.stored.workers and not locating:
                yield file.stored.workers.count(file.stored, os.fsencode(pattern)), ()
                if file.stored.layout.damage:
                    raise file.stored.layout.damage
            elif file.is_bwz:
                yield from search.in_blocks(
                    *file.blocks(), file.stored.breadth if file.stored else 0
                )
            else:
                yield from search.in_portions(file.portions())
    except TrailingDataError as error:
        messages.say(str(error), sources.shown_name(name))
    except OSError as error:
        raise searching.named(error, name) from None
    finally:
        planner.close()
    searching.show_stats(arguments, planner)
