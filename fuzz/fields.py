"""Any bytes as lines with fields. The C must agree with its twin, and the index with the lines.

Input: a byte that picks the kind of table, the test and the body's shape; a byte that says which
bit of the body to forge; then the text.
"""

import sys
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from bwzip.container import frames
from bwzip.errors import BWZError
from bwzip.kernels import _codec, _fields, plain_fields
from bwzip.text.spans import LF, span

NAMES = (b"status", b"id.host", b"path", b"user")
TABLES = [None] * 4 + [
    (delimiter, is_zeek, trims, (1, -1, 0, 3), (b"#fields\ta", b"title"))
    for delimiter, is_zeek, trims in [(44, False, False), (59, False, True), (9, True, False)]
]
VALUES = (b"500", b"-1.25e1", b"0", b"api", b"")
MAX_STEPS = 1 << 20

# Reads up to a comma, sets a quote aside, and keeps what ends its line.
AUTOMATON = bytes({44: 72, LF: 72, 34: 73}.get(byte, 0) for byte in range(256))


def outcome(call: Callable[..., object], *arguments: object) -> object:
    try:
        return call(*arguments)
    except (_fields.UnreadableLineError, plain_fields.UnreadableLineError) as error:
        return error.args


def check_twins(text: bytes, choice: int) -> None:
    table, value = TABLES[choice % len(TABLES)], VALUES[choice % len(VALUES)]
    # With outcomes other than equality alone, no line is passed over unread.
    outcomes = (choice >> 4) or _fields.LESS
    outcomes += outcomes == _fields.EQUAL and text.count(b"[") + text.count(b"{") > 500
    test = (choice % len(NAMES), outcomes, value, _fields.is_number(value), bool(choice & 8))
    readers = _fields.Reader(NAMES, table, LF), plain_fields.Reader(NAMES, table, LF)
    everything = span(0, len(text))
    calls: dict[str, tuple[object, ...]] = {
        "select": ((test,),),
        "barred": (),
        "rows": (everything,),
        "column": (everything, 1),
        "pick": (everything, b"a\0\0bc\0", span(2, 6)),
    }
    for name, arguments in calls.items():
        ours, twins = (outcome(getattr(reader, name), text, *arguments) for reader in readers)
        assert ours == twins, (name, text, choice)
    if isinstance(outcome(readers[0].rows, text, everything), bytes):
        assert readers[0].present(text, 3) == readers[1].present(text, 3), (text, choice)
        ours, twins = (set(reader.keys(text).split(b"\n")) for reader in readers)
        assert ours == twins, (text, choice)
    line = text.partition(b"\n")[0]
    assert _fields.is_number(line) == plain_fields.is_number(line), line
    cells = (line, b",;\t"[choice % 3], bool(choice & 8))
    assert _fields.cells(*cells) == plain_fields.cells(*cells), cells


def index_of(text: bytes, choice: int, forged_bit: int = 0) -> _codec.BlockIndex:
    shape, coder = (4 << choice % 6, 4), frames.LINE_HUFFMAN
    body = bytearray(_codec.encode(text, 0, True, _codec.Workspace(), *shape, coder) or b"")
    if forged_bit:
        body[len(body) * forged_bit >> 8] ^= 1 << forged_bit % 8
    return _codec.BlockIndex(bytes(body), 0, len(body), len(text), 0, coder)


def check_proof(text: bytes, choice: int) -> bool:
    """Whether the index counts the text. If it does, the counts must be those of the lines."""
    names = NAMES[choice % 4 :][: 1 + (choice >> 2) % 3]
    found = index_of(text, choice).json_values(_codec.Workspace(), MAX_STEPS, names)
    if found is None:
        return False
    reader = _fields.Reader(names, None, LF)
    expected = Counter(reader.rows(text, span(0, len(text))).split(b"\n")[:-1])
    assert all(reader.keys(line) for line in text.removesuffix(b"\n").split(b"\n")), text
    numbered = _fields.Reader(tuple(b"%d" % n for n in range(len(names))), None, LF)
    for line, amount in zip(found[0].split(b"\n"), memoryview(found[1]).cast("I"), strict=False):
        whole = line if names[1:] else b'{"0":%s}' % line
        expected[numbered.rows(whole, span(0, len(whole)))[:-1]] -= amount
    assert expected.pop(b"\t" * (len(names) - 1), 0) >= 0, text
    assert not any(expected.values()), text
    return True


def ask_forged_index(text: bytes, choice: int, forged_bit: int) -> None:
    """The answers may be anything. Only the sanitizers judge."""
    index, workspace = index_of(text, choice, forged_bit), _codec.Workspace()
    with suppress(BWZError):
        index.json_values(workspace, MAX_STEPS, NAMES[: 1 + choice % 3])
    with suppress(BWZError):
        index.branches(workspace, MAX_STEPS, index.find(b":"), AUTOMATON)


def check(data: bytes) -> None:
    if text := data[2:]:
        check_twins(text, data[0])
        check_proof(text, data[0])
        ask_forged_index(text, data[0], data[1])


def write_seeds(folder: Path) -> None:
    flat = b'{"uid":"%x","status":%d,"path":["/a",1.5e3], "id.host":"x","user":null}\n'
    texts = [
        b"".join(flat % (number**9, 498 + number % 3) for number in range(5, 45)),
        b'app: {"id":{"host":"\\u00e9\\ud83d\\ude00"}, "status" : "5e2","path":[{},true]}\r\n',
        b'\xef\xbb\xbfuser=api path="a \\"b\\x41" status=-12.5 id={"status":NaN}\n',
        b'h - api [01/Mar/2026] "GET /a HTTP/1.1" 500 - "-" "curl \\"8\\"" status=1\n',
        b'title\n"a ""b""",500;"1,5" ; x\n,,\n#fields\ta\napi\t1.234,5\t\tb\n',
    ]
    folder.mkdir(parents=True, exist_ok=True)
    for choice in range(0, 256, 13):
        for number, text in enumerate(texts):
            (folder / f"seed-{choice}-{number}").write_bytes(bytes([choice, choice]) + text)


if __name__ == "__main__":
    import atheris

    if (inputs := Path(sys.argv[1])).name == "fields":
        write_seeds(inputs)
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
