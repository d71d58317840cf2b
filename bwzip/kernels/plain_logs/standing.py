"""The twin of `logs/standing.c`."""

import re

INSET, PROSE, FIELD, HEADER, LEADING = range(5)

_LONGEST_PREFIX = 256
_LEVELS = (
    b"info warn error debug trace warning fatal notice critical severe fine finer finest config "
    b"crit err alert emerg panic verbose information inf wrn dbg trc ftl vrb d i w e f t v n"
).split()
_LINKS = (
    b"at on since until till before after from to by of for is was and than between expires "
    b"expired < > = <= >= <> != =="
).split()

COLOUR = rb"\x1b\[[0-9;]*m"
TIME_KEY = re.compile(rb'(?<![^ \t])(?i:time|ts|t|@?timestamp|datetime)="?\Z')
_OPENING = re.compile(
    rb"(?:<\d+>(?:1 )?+)?+(?:[\[*]?|[ \[]*+(?i:%s)[ \t\[\]:,|-]*)" % b"|".join(_LEVELS)
)
_EXCEPTION = re.compile(rb"Caused by|Exception in |[^ \t]*(?:Exception|Error|Warning):(?![^ \t])")


def standing_of(prefix: bytes, is_common_log: bool) -> int:
    if not prefix:
        return LEADING
    is_indented, is_json = prefix[0] in b" \t", prefix.startswith(b"{")
    is_aside, is_long = is_indented or prefix[0] in b"(|", len(prefix) > _LONGEST_PREFIX
    if not is_aside and is_common_log and prefix.endswith(b"["):
        return LEADING
    if not is_long and _OPENING.fullmatch(prefix):
        return LEADING
    if prefix[-1] in b"'`":
        return INSET
    columns = (b",", b',"', b";", b';"', *(b":", b':"', b' "') * is_json)
    if not is_aside and prefix.endswith(columns):
        return FIELD
    if is_long:
        if _is_known_layout(prefix):
            return LEADING
        return INSET if is_indented or _EXCEPTION.match(prefix) else PROSE
    prefix = re.sub(COLOUR, b"", prefix)
    if _OPENING.fullmatch(prefix):
        return LEADING
    if prefix[0] in b" \t" or _EXCEPTION.match(prefix):
        return INSET
    if _is_known_layout(prefix):
        return LEADING
    return PROSE if prefix[0] in b"|(" and prefix != b"(" else _standing_by_words(prefix)


def _is_known_layout(prefix: bytes) -> bool:
    near = prefix[:_LONGEST_PREFIX]
    return bool(
        (TIME_KEY.search(prefix) and re.match(rb"[^ \t]*=", near))
        or prefix.endswith(b"msg=audit(")
        or prefix == b"# Time: "
        or (prefix.startswith(b"Started ") and prefix.endswith(b" at ") and b'"' in near)
    )


def _is_plain_word(word: bytes, is_first: bool) -> bool:
    if not (found := re.fullmatch(rb"([A-Za-z]+)[:,.]?", word)):
        return False
    return not (is_first and found[1][-1:].isupper()) and found[1].lower() not in _LEVELS


def _standing_by_words(prefix: bytes) -> int:
    words = re.findall(rb"[^ \t]+", prefix)
    plain = sum(_is_plain_word(word, not number) for number, word in enumerate(words))
    last = words[-1]
    is_label = len(words) == 1 and plain and last[:1].isupper() and last.endswith(b":")
    if plain > 2 or is_label or last.lower() in _LINKS:
        return PROSE
    if len(words) == 2 and prefix.rstrip(b" \t").endswith(b" |"):
        return HEADER
    is_value = last.endswith(b"=") or (last.endswith(b'"') and len(prefix) > 1)
    is_list = prefix.startswith(b"{") or b"," in prefix or b"=" in words[0]
    is_labelled = re.fullmatch(rb"(?=[A-Za-z])[^ \t]*[A-Za-z]:[ \t]+", prefix)
    return FIELD if plain or is_value or is_list or is_labelled else HEADER
