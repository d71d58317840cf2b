"""Prints lines, counts and names as grep does."""

from __future__ import annotations

import os

from bwzip.text.reading import NUMBERS, OFFSETS, ORDER
from bwzip.text.spans import kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from bwzip.search.haystacks import Haystack
    from bwzip.search.pattern.rules import Rules
    from bwzip.search.sinks.output import Output
    from bwzip.text.chunks import Chunk

    Page = tuple[bytes, bytes, bytes, Iterable[bytes], bytes, int]

_DEFAULT_COLOURS = {"ms": "01;31", "mc": "01;31", "fn": "35", "ln": "32", "bn": "32", "se": "36"}


class Style:
    """What is printed with each line. `colours` is None, or in the syntax of GREP_COLORS.

    `names` is None if names are shown only for files that the user did not name singly.
    """

    def __init__(
        self,
        *,
        names: bool | None = None,
        numbers: bool = False,
        offsets: bool = False,
        only_matches: bool = False,
        nul_after_name: bool = False,
        colours: str | None = None,
        group_separator: bytes | None = None,
        json: bool = False,
        spell_name: Callable[[str], bytes] = os.fsencode,
    ) -> None:
        self.names = names
        self.numbers = numbers
        self.offsets = offsets
        self.only_matches = only_matches
        self.nul_after_name = nul_after_name
        self.group_separator = group_separator
        self.json = json
        self.spell_name = spell_name
        self.colours = {} if colours is None else _parse_colours(colours)
        self._erase = b"" if "ne" in self.colours else b"\x1b[K"
        self.off = b"\x1b[m" + self._erase

    @property
    def has_groups(self) -> bool:
        return self.group_separator is not None

    @property
    def detail(self) -> int:
        """What must be known of the lines."""
        if self.offsets or self.json:
            return OFFSETS
        return NUMBERS if self.numbers or self.has_groups else ORDER

    @property
    def needs_matches(self) -> bool:
        return self.only_matches or self.json or bool(self.colours)

    def on(self, part: str) -> bytes:
        code = self.colours.get(part)
        return b"\x1b[%sm%s" % (code.encode(), self._erase) if code else b""

    def paint(self, part: str, text: bytes) -> bytes:
        on = self.on(part)
        return on + text + self.off if on else text


def _parse_colours(setting: str) -> dict[str, str]:
    colours = dict(_DEFAULT_COLOURS)
    for item in setting.split(":"):
        name, _, code = item.partition("=")
        if code.strip("0123456789;"):
            break
        colours.update(dict.fromkeys(("ms", "mc") if name == "mt" else (name,), code))
    return colours


class Printer:
    """Prints for one haystack."""

    def __init__(self, output: Output, style: Style, haystack: Haystack, rules: Rules) -> None:
        self._encoding = haystack.encoding
        self._output = output
        self._style = style
        self._name = style.spell_name(haystack.name)
        self._with_name = haystack.one_of_many if style.names is None else style.names
        self._eol = rules.eol
        self._swaps_colours = rules.invert and "rv" in style.colours
        separator = style.group_separator
        self._separator = b"" if separator is None else style.paint("se", separator) + b"\n"
        self._decorations = (self._decoration(selected=False), self._decoration(selected=True))

    def name(self) -> None:
        end = b"\0" if self._style.nul_after_name else b"\n"
        self._output.write(self._style.paint("fn", self._name) + end)

    def count(self, count: int) -> None:
        self._output.write(b"%s%d\n" % (self._head(b":"), count))

    def begin_group(self) -> None:
        self._output.begin_group(self._separator)

    def lines(
        self,
        chunk: Chunk,
        shown: bytes,
        matches: Iterable[bytes],
        on_nul: Callable[[], None] | None,
    ) -> None:
        """Print the `shown` line spans of the chunk, selected or not."""
        style = self._style
        page = self._page(chunk, shown, matches, style.offsets)
        form = (
            *self._decorations,
            self._separator,
            style.numbers,
            style.offsets,
            style.only_matches,
            on_nul,
        )
        if encoding := style.offsets and style.only_matches and self._encoding:
            from bwzip.kernels.plain_lines import render
            from bwzip.text.chunks import stored_size

            render(
                self._output.write,
                page,
                *form,
                lambda text: stored_size(text, encoding),
            )
        else:
            kernel.render(self._output.write, page, *form)

    def _page(self, chunk: Chunk, shown: bytes, matches: Iterable[bytes], offsets: bool) -> Page:
        places = chunk.all_places()
        if offsets and self._encoding:
            from bwzip.search.sinks.hits import stored_places

            places = stored_places(chunk, shown, self._encoding, self._eol)
        return chunk.text, shown, chunk.selected, matches, places, self._eol

    def _head(self, mark: bytes) -> bytes:
        if not self._with_name:
            return b""
        after = b"\0" if self._style.nul_after_name else self._style.paint("se", mark)
        return self._style.paint("fn", self._name) + after

    def _decoration(
        self, selected: bool
    ) -> tuple[bytes, bytes, bytes, bytes, bytes, bytes, bytes, bytes]:
        style = self._style
        mark = b":" if selected else b"-"
        number_on, offset_on = style.on("ln"), style.on("bn")
        return (
            self._head(mark),
            number_on,
            (number_on and style.off) + style.paint("se", mark),
            offset_on,
            (offset_on and style.off) + style.paint("se", mark),
            style.on("sl" if selected != self._swaps_colours else "cx"),
            style.on("ms" if selected else "mc"),
            style.off,
        )
