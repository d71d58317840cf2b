"""Perl's regular expressions, as PCRE reads them, without recursion, conditions and verbs."""

from __future__ import annotations

from bwzip.search.pattern.regex import charsets, tree
from bwzip.search.pattern.regex.parser import Parser
from bwzip.search.pattern.rules import PatternError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.search.pattern.regex.tree import Node, Ranges

_CONTROLS = {"a": "\a", "e": "\x1b", "f": "\f", "n": "\n", "r": "\r", "t": "\t"}
_ANCHORS = {
    "b": tree.WORD_EDGE,
    "B": tree.NOT_WORD_EDGE,
    "A": tree.LINE_START,
    "z": tree.LINE_END,
    "Z": tree.LINE_END,
    "K": tree.MATCH_START,
}
_SHORT_CLASSES = {
    "d": "09",
    "s": charsets.POSIX_CLASSES["space"],
    "w": charsets.WORD,
    "h": "\t\t  \xa0\xa0\u1680\u1680\u180e\u180e\u2000\u200a\u202f\u202f\u205f\u205f\u3000\u3000",
    "v": "\n\r\x85\x85\u2028\u2029",
}
_MORE_POSIX_CLASSES = {"word": charsets.WORD, "ascii": "\0\x7f"}
_LOOKS = {"=": (False, False), "!": (False, True), "<=": (True, False), "<!": (True, True)}
_NAME_CLOSERS = {"<": ">", "'": "'", "{": "}"}

_NOT_LF = tree.Chars([(10, 11)], negated=True)
_OCTAL, _DECIMAL, _HEX = "01234567", "0123456789", "0123456789abcdefABCDEF"
_UNMATCHED_BRACKET, _UNMATCHED_PARENTHESIS = "unmatched [", "unmatched ("


class PerlParser(Parser):
    def read_pattern(self) -> Node:
        self._flags: frozenset[str] = frozenset("i" if self.ignore_case else "")
        self._names: dict[str, int] = {}
        self._quoting = False
        node = self._read_branches()
        if not self.at_end():
            raise PatternError("unmatched )")
        return node

    def _read_branches(self) -> Node:
        branches = [self._read_branch()]
        while self.accept("|"):
            branches.append(self._read_branch())
        return tree.either(branches)

    def _read_branch(self) -> Node:
        parts = []
        while self._skip_blanks() and (self._quoting or not self.sees("|", ")")):
            atom = self.literal(self.take("")) if self._quoting else self._read_atom()
            if atom is not None:
                parts.append(self._read_repeat(atom))
        return tree.concat(parts)

    def _skip_blanks(self) -> bool:
        """Pass over comments and the marks of quoting. False at the end of the pattern."""
        while not self.at_end():
            if self.accept("\\E"):
                self._quoting = False
            elif self._quoting:
                return True
            elif self.accept("\\Q"):
                self._quoting = True
            elif self.accept("(?#"):
                self.take_until(")", _UNMATCHED_PARENTHESIS)
            elif "x" in self._flags and self.sees("#"):
                self.at = self.pattern.find("\n", self.at) + 1 or len(self.pattern)
            elif "x" not in self._flags or not self.take_while(" \t\n\r\f\v"):
                return True
        return False

    def _read_bounds(self) -> tuple[int, int | None] | None:
        for mark, simple in (("*", (0, None)), ("+", (1, None)), ("?", (0, 1))):
            if self.accept(mark):
                return simple
        start = self.at
        if self.accept("{") and (bounds := self.take_bounds()) and self.accept("}"):
            if bounds[0] is not None:
                return bounds[0], bounds[1]
        self.at = start
        return None

    def _read_repeat(self, atom: Node) -> Node:
        if not self._skip_blanks() or self._quoting or isinstance(atom, tree.Anchor):
            return atom
        if not (bounds := self._read_bounds()):
            return atom
        if self.accept("+"):
            return tree.Atomic(tree.Repeat(atom, *bounds))
        return tree.Repeat(atom, *bounds, lazy=self.accept("?") != ("U" in self._flags))

    def _read_atom(self) -> Node | None:
        """None for a group that only sets flags."""
        if self._read_bounds():
            raise PatternError("a repeat follows nothing that can be repeated")
        char = self.take("")
        if char == "(":
            return self._read_group()
        if char == "[":
            return self._read_bracket()
        if char == "\\":
            return self._read_escape()
        if char == ".":
            return tree.ANY if "s" in self._flags else _NOT_LF
        if char not in "^$":
            return self.literal(char)
        if "m" in self._flags and self.rules.eol != ord("\n"):
            return tree.Look(_NOT_LF, behind=char == "^", negated=True)
        return tree.LINE_START if char == "^" else tree.LINE_END

    def _read_group(self) -> Node | None:
        if self.sees("*"):
            raise PatternError("verbs such as (*SKIP) are not supported")
        if not self.accept("?"):
            return self._read_capture()
        for mark, (behind, negated) in _LOOKS.items():
            if self.accept(mark):
                return tree.Look(self._read_inside(self._flags), behind, negated)
        if self.accept(">"):
            return tree.Atomic(self._read_inside(self._flags))
        if self.accept("P="):
            return self._reference(self.take_until(")", _UNMATCHED_PARENTHESIS))
        if self.accept("P<") or self.accept("<") or self.accept("'"):
            name = self.take_until(_NAME_CLOSERS[self.pattern[self.at - 1]], "unfinished name")
            if not name.isidentifier() or name in self._names:
                raise PatternError(f"the group name '{name}' is malformed or taken")
            self._names[name] = self.groups + 1
            return self._read_capture()
        if (added := self.take_while("imsxU")).count("x") > 1:
            raise PatternError("(?xx) is not supported")
        flags = self._flags.union(added)
        if self.accept("-"):
            flags = flags.difference(self.take_while("imsxU"))
        if self.accept(":"):
            return tree.Group(self._read_inside(flags))
        if (char := self.take(_UNMATCHED_PARENTHESIS)) != ")":
            raise PatternError(f"a group with '{char}' after its (? is not supported")
        self._set_flags(flags)
        return None

    def _read_capture(self) -> Node:
        number = self.groups = self.groups + 1
        return tree.Group(self._read_inside(self._flags), number)

    def _read_inside(self, flags: frozenset[str]) -> Node:
        self.enter()
        outer_flags = self._flags
        self._set_flags(flags)
        child = self._read_branches()
        if not self.accept(")"):
            raise PatternError(_UNMATCHED_PARENTHESIS)
        self._set_flags(outer_flags)
        self.depth -= 1
        return child

    def _set_flags(self, flags: frozenset[str]) -> None:
        self._flags, self.ignore_case = flags, "i" in flags

    def _read_escape(self) -> Node:
        if chars := self._read_class_escape():
            return chars
        start = self.at
        char = self.take("trailing backslash")
        if char == "Z" and self.rules.eol != ord("\n"):
            return tree.Look(
                tree.Concat(tree.Repeat(self.literal("\n"), 0, 1), tree.LINE_END), False, False
            )
        if char in _ANCHORS:
            return _ANCHORS[char]
        if char == "N" and not self.sees("{U+"):
            if self.sees("{") and not self.pattern[self.at + 1 :][:1].isdigit():
                raise PatternError("\\N{name} is not supported")
            return _NOT_LF
        if char == "R":
            crlf = tree.Concat(self.literal("\r"), self.literal("\n"))
            return tree.Group(tree.Either(crlf, tree.Chars(_pairs("v"))))
        if char in "gk" and self.sees(*(_NAME_CLOSERS if char == "k" else "{")):
            return self._reference(self.take_until(_NAME_CLOSERS[self.take("")], "unfinished name"))
        if char == "g":
            return self._reference(self.take_while("-", 1) + self.take_while(_DECIMAL))
        if char in "123456789":
            number = char + self.take_while(_DECIMAL)
            if int(number) < 10 or int(number) <= self.groups - self.earlier_groups:
                return self._reference(number)
        self.at = start
        return self.literal(self._read_char_escape())

    def _reference(self, name: str) -> Node:
        number = self._names.get(name, 0)
        if name.removeprefix("-").isdecimal() and len(name) < 10:
            number = int(name) + (self.groups + 1 if name[0] == "-" else self.earlier_groups)
        if not self.earlier_groups < number <= self.groups:
            raise PatternError(f"the back-reference '{name}' refers to no earlier group")
        return tree.Backreference(number, self.ignore_case)

    def _read_class_escape(self) -> tree.Chars | None:
        """After a backslash: a set such as \\d or \\p{Greek}, if that is what follows."""
        if letter := self.take_while("dswhvDSWHV", 1):
            ranges = _pairs(letter.lower())
            return tree.Chars(charsets.complement(ranges) if letter.isupper() else ranges)
        if not (letter := self.take_while("pP", 1)):
            return None
        complaint = "unfinished property name"
        name = self.take_until("}", complaint) if self.accept("{") else self.take(complaint)
        inverted = (letter == "P") != name.startswith("^")
        names = ("Lu", "Ll", "Lt") if name.endswith("L&") else (name.removeprefix("^"),)
        ranges = charsets.union(*(charsets.members(f"\\p{{{name}}}", True) for name in names))
        return tree.Chars(charsets.complement(ranges) if inverted else ranges)

    def _read_char_escape(self) -> str:
        if digits := self.take_while(_OCTAL, 3):
            return self._character(digits, 8)
        char = self.take("trailing backslash")
        if char == "N" and self.rules.utf8 and self.sees("{U+"):
            char, self.pattern = "x", self.pattern[: self.at + 1] + self.pattern[self.at + 3 :]
        if char in "ox" and self.accept("{"):
            digits = self.take_while(_HEX if char == "x" else _OCTAL)
            if not digits or not self.accept("}"):
                raise PatternError(f"\\{char}{{...}} is malformed")
            return self._character(digits, 16 if char == "x" else 8)
        if char == "x":
            return self._character("0" + self.take_while(_HEX, 2), 16)
        if char == "c" and " " <= (control := self.take("\\c needs a letter")) <= "~":
            return chr(ord(control.upper()) ^ 0x40)
        if char.isascii() and char.isalpha() and char not in _CONTROLS:
            raise PatternError(f"\\{char} is not supported")
        return _CONTROLS.get(char, char)

    def _character(self, digits: str, base: int) -> str:
        code = int(digits, base)
        if not self.rules.utf8 and code < 0x100:
            return bytes([code]).decode("ascii", "surrogateescape")
        if not self.rules.utf8 or not any(first <= code < stop for first, stop in charsets.UNICODE):
            raise PatternError(f"there is no character {code:#x}")
        return chr(code)

    def _read_bracket(self) -> Node:
        if self._sees_posix_form(self.at):
            raise PatternError("a character class such as [:alpha:] must be inside brackets")
        negated = self.accept("^")
        ranges: list[tuple[int, int]] = []
        unfolded: list[tuple[int, int]] = []
        while self._skip_quote_marks() or not (ranges or unfolded) or not self.accept("]"):
            first = last = self._read_bracket_item()
            if not self._skip_quote_marks() and not self.sees("-]") and self.accept("-"):
                self._skip_quote_marks()
                last = self._read_bracket_item()
            elif not isinstance(first, str):
                unfolded += first
                continue
            if not isinstance(first, str) or not isinstance(last, str):
                raise PatternError("a range in brackets starts or ends with a class")
            ranges.append(self.char_range(first, last))
        return tree.Chars(charsets.union(self.fold(ranges), unfolded), negated=negated)

    def _skip_quote_marks(self) -> bool:
        """Returns whether what follows is quoted."""
        while self.sees("\\E") or (not self._quoting and self.sees("\\Q")):
            self._quoting = self.sees("\\Q")
            self.at += 2
        return self._quoting

    def _sees_posix_form(self, at: int) -> bool:
        """Whether the bracket before `at` opens something like [:alpha:]."""
        mark, close = self.pattern[at : at + 1], self.pattern.find("]", at)
        if close < at + 2 or mark not in ":.=" or self.pattern[close - 1] != mark:
            return False
        if mark != ":":
            raise PatternError("collating elements are not supported")
        return True

    def _read_bracket_item(self) -> str | Ranges:
        if self._quoting:
            return self.take(_UNMATCHED_BRACKET)
        if self.sees("[") and self._sees_posix_form(self.at + 1):
            written = self.take_until(":]", _UNMATCHED_BRACKET)[2:]
            name = written.removeprefix("^")
            pairs = _MORE_POSIX_CLASSES.get(name) or charsets.POSIX_CLASSES[self.posix_class(name)]
            ranges = charsets.from_pairs(pairs)
            return ranges if name == written else charsets.complement(ranges)
        if not self.accept("\\"):
            return self.take(_UNMATCHED_BRACKET)
        if chars := self._read_class_escape():
            return chars.ranges
        return "\b" if self.accept("b") else self._read_char_escape()


def _pairs(letter: str) -> Ranges:
    return charsets.from_pairs(_SHORT_CLASSES[letter])
