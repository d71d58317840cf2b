"""The shell's patterns, as GNU's tools read them: with `\\`, `[^...]` and classes."""

from __future__ import annotations

import re
from functools import cache

_CLASSES = {
    "alnum": r"[^\W_]",
    "alpha": r"[^\W\d_]",
    "blank": r"[ \t]",
    "cntrl": r"[\0-\x1f\x7f-\x9f]",
    "digit": "[0-9]",
    "graph": r"[^\0- \x7f-\x9f]",
    "lower": "[a-zß-öø-ÿά-ώа-џ]",
    "print": r"[^\0-\x1f\x7f-\x9f]",
    "punct": r"[!-/:-@\[-`{-~]",
    "space": r"\s",
    "upper": "[A-ZÀ-ÖØ-ÞΆ-ΫЀ-Я]",
    "xdigit": "[0-9A-Fa-f]",
}
# One item between brackets: a class, a character or a range.
_ITEM = r"\[:(\w+):\]|\\?(.)(?:-\\?([^\]]))?"
# One part of a glob: a set in brackets, an escaped character or any other.
_PART = re.compile(r"\[([!^]?+)(\]?+(?:\[:\w+:\]|\\.|[^\]])*+)\]|\\(.)|(.)", re.DOTALL)


@cache
def compile_glob(glob: str) -> re.Pattern[str]:
    """An expression whose `match` takes just the names that fit. A star matches slashes too."""
    pieces = [""]
    for part in _PART.finditer(glob):
        negated, members, quoted, plain = part.groups()
        if plain == "*":
            pieces.append("")
        elif members is None:
            pieces[-1] += "." if plain == "?" else re.escape(quoted or plain)
        else:
            pieces[-1] += f"(?{'!' if negated else '='}{_any_of(members)})."
    # The pieces are what the stars separate. One in the middle is matched at the first place where
    # it fits, and never tried again, which loses no match and keeps the time linear.
    middle = "".join(f"(?>.*?{piece})" for piece in pieces[1:-1])
    last = f".*{pieces[-1]}" if len(pieces) > 1 else ""
    return re.compile(rf"{pieces[0]}{middle}{last}\Z", re.DOTALL)


def _any_of(members: str) -> str:
    choices = ["(?!)"]
    for name, first, last in re.findall(_ITEM, members, re.DOTALL):
        if name:
            choices.append(_CLASSES.get(name, "(?!)"))
        elif first <= (last or first):
            choices.append(f"[{re.escape(first)}-{re.escape(last or first)}]")
    return "|".join(choices)
