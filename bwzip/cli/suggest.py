"""Guesses at what a mistyped word was meant to be."""

from __future__ import annotations


def closest(word: str, known: list[str]) -> str | None:
    """The known word that is a slip of the fingers away from ``word``, if there is one."""
    word = word.lower()
    for slips in (0, 1, 2):
        for name in known:
            # Two slips would turn too many short words into each other.
            if (slips < 2 or len(name) > 6) and _within(word, name, slips):
                return name
    begun = [name for name in known if len(word) > 3 and name.startswith(word)]
    return begun[0] if begun else None


def did_you_mean(word: str, known: list[str]) -> str:
    """The end of a message that offers the closest word, or nothing."""
    guess = closest(word, known)
    return f" (did you mean '{guess}'?)" if guess else ""


def _within(typed: str, name: str, slips: int) -> bool:
    """Whether so many letters added, dropped, changed or swapped can turn one into the other."""
    while typed and name and typed[0] == name[0]:
        typed, name = typed[1:], name[1:]
    if not typed or not name:
        return len(typed + name) <= slips
    if slips == 0:
        return False
    remainders = [(typed[1:], name), (typed, name[1:]), (typed[1:], name[1:])]
    if typed[:2] == name[1::-1]:
        remainders.append((typed[2:], name[2:]))
    return any(_within(left, right, slips - 1) for left, right in remainders)
