"""The field options of a search, as a filter of its lines. `stages/base.py` has the protocol."""

from __future__ import annotations

from bwzip.errors import BWZError
from bwzip.search.fields import needles
from bwzip.search.fields.candidates import candidates
from bwzip.search.fields.conditions import Condition, check_amount
from bwzip.search.fields.header import find_header, read_head
from bwzip.search.fields.reader import FieldReader
from bwzip.search.needs import Needs
from bwzip.search.pattern.query import Query
from bwzip.search.pattern.rules import FIXED, Rules
from bwzip.text.block import count_rows
from bwzip.text.reading import TEXT
from bwzip.text.spans import LF

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from bwzip.search.blocks.window import Window
    from bwzip.search.fields.header import Header
    from bwzip.search.haystacks import Haystack
    from bwzip.search.pattern.matcher import Select
    from bwzip.search.pattern.needles import Clause
    from bwzip.text.block import Rows, TextBlock

# A finding is one of these and a name: a wanted field that a line has, or any field that was met.
_HAS, _MET = "has ", "met "
_ANY_INPUT = "input"

_SAMPLE_BYTES = 8 << 10
_NAMES_SHOWN = 24
_LONGEST_NAME_SHOWN = 40


class FieldFilter:
    """Passes the lines that pass all the `tests`. The `shown` fields must only exist somewhere."""

    def __init__(self, tests: Sequence[bytes], shown: Sequence[bytes], rules: Rules) -> None:
        self.tests = tests
        self.conditions = [Condition(test, rules) for test in tests]
        self.names = list(dict.fromkeys([*(each.name for each in self.conditions), *shown]))
        self.eol = rules.eol
        check_amount(self.names)
        check_amount(shown)

    @property
    def clauses(self) -> list[Clause]:
        """There are none, so no member of an archive is passed over with its fields unknown."""
        return []

    def bind(self, haystack: Haystack, findings: set[str]) -> BoundFilter:
        lines = read_head(haystack.head, self.eol)
        reader = FieldReader(self.names, find_header(lines, self.names, self.eol), self.eol)
        bound = BoundFilter(reader, self.conditions, findings)
        # The last line of the head may be cut short, and would then have false fields.
        bound.note_fields(b"".join(line + bytes([self.eol]) for line in lines[:-1]))
        window = haystack.window if self.eol == LF else None
        if reader.header:
            bound.reads_all = not window or _may_break_rows(window, reader.header)
        elif window:
            _look_for_fields(haystack, bound)
        else:
            bound.reads_all = bound.is_watching = bool(bound.missing())
        if bound.missing() and sum(each.startswith(_MET) for each in list(findings)) < _NAMES_SHOWN:
            # Some names are kept in case the missing one has been misspelt.
            sample = haystack.head(_SAMPLE_BYTES).rpartition(bytes([self.eol]))
            met = reader.keys(sample[0] or sample[2])
            findings.update(_MET + _text(name) for name in met if len(name) <= _LONGEST_NAME_SHOWN)
        return bound

    def verdict(self, findings: set[str]) -> str | None:
        missing = [name for name in map(_text, self.names) if _HAS + name not in findings]
        if not missing or _ANY_INPUT not in findings:
            return None
        met = [finding.removeprefix(_MET) for finding in findings if finding.startswith(_MET)]
        problem = f"no line has the field {' or '.join(map(repr, missing))}"
        if not met:
            return f"{problem}; the first lines have no JSON, key=value, header or access log"
        from difflib import get_close_matches

        by_small_form = {name.lower(): name for name in sorted(met)}
        close = [
            by_small_form[each] for each in get_close_matches(missing[0].lower(), by_small_form)
        ]
        ranked = close + sorted(set(met).difference(close))
        shown = ", ".join(map(repr, ranked[:_NAMES_SHOWN])) + ", ..." * (len(met) > _NAMES_SHOWN)
        return f"{problem}; there are {shown}"


class BoundFilter:
    """The filter for one haystack. If it `is_watching`, it notes the fields of all that it sees."""

    def __init__(
        self, reader: FieldReader, conditions: Sequence[Condition], findings: set[str]
    ) -> None:
        self.reader = reader
        self.conditions = conditions
        self.clauses: list[Clause] = []
        self.reads_all = self.is_watching = False
        self._numbered = [(reader.names.index(each.name), each) for each in conditions]
        self._findings = findings

    @property
    def select(self) -> Select | None:
        return self._select if self.conditions else None

    def rows(self, block: TextBlock) -> Rows | None:
        return candidates(block, self.reader.header, self.conditions)

    def barred(self, text: bytes) -> bytes:
        if self.is_watching:
            self.note_fields(text)
        return self.reader.barred(text)

    def missing(self) -> list[bytes]:
        """The names that no line of any haystack is yet known to have."""
        return [name for name in self.reader.names if _HAS + _text(name) not in self._findings]

    def note_fields(self, text: bytes) -> None:
        reader, header = self.reader, self.reader.header
        self._findings.add(_ANY_INPUT)
        present = header.columns if header else reader.present(text, self.missing())
        self._findings.update(_HAS + _text(name) for name in reader.names if name in present)

    def _select(self, text: bytes) -> bytes:
        return self.reader.select(text, self._numbered)


def bound_to(haystack: Haystack) -> BoundFilter | None:
    return next((test for test in haystack.tests or () if isinstance(test, BoundFilter)), None)


def reader_for(haystack: Haystack, names: Sequence[bytes], eol: int = LF) -> FieldReader:
    """A reader of these fields of the haystack. Call it before the haystack is searched."""
    if bound := bound_to(haystack):
        return FieldReader(names, bound.reader.header, eol)
    return FieldReader(names, find_header(read_head(haystack.head, eol), names, eol), eol)


def _may_break_rows(window: Window, header: Header) -> bool:
    """Whether a table may have a quoted line end or a second header, which only reading shows."""
    sign, allowed = (b"#fields", 1) if header.is_zeek else (b'"', 0)
    for block in window.text.blocks(window.blocks.start, window.blocks.stop):
        try:
            if not block.reading.planner.may_use_index(block.facts):
                return True
            allowed -= count_rows(block.index.find(sign))
        except BWZError:
            return True  # The search will name the damage.
        finally:
            block.release()
        if allowed < 0 or (header.is_zeek and block.runs_on):
            return True
    return False


def _look_for_fields(haystack: Haystack, bound: BoundFilter) -> None:
    """The search may skip every line that has a field, so the index is asked for one here."""
    for name in bound.missing():
        signs = [*needles.signs_of_field(name), *needles.escapes_of(name)]
        query = Query([sign for sign in signs if LF not in sign], Rules(FIXED, utf8=False))
        # A few lines of each block are tried first, as one of those nearly always has it.
        for is_sample in (True, False):
            has_sign = False
            chunks = haystack.chunks(query, Needs(TEXT, any_line=is_sample), lambda damage: None)
            try:
                for chunk in chunks:
                    has_sign |= bool(chunk.selected)
                    bound.note_fields(chunk.text)
                    if name not in bound.missing():
                        break
            except BWZError:
                pass  # The search will name the damage.
            finally:
                chunks.close()
            if not has_sign or name not in bound.missing():
                break


def _text(name: bytes) -> str:
    return name.decode(errors="surrogateescape")
