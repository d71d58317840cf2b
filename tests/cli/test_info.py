"""The table of `info --list`, and the words of plain `info`."""

import bz2
import re
from pathlib import Path

import bwzip
from tests.cli.support import log_text


def test_list_has_a_row_for_each_file_and_totals(cli):
    texts = {"d/a.bwz": log_text(300), "d/b c.bz2": b"one\nunended", "d/empty.bwz": b""}
    Path("d").mkdir()
    rows = []
    for name, text in texts.items():
        size = Path(name).write_bytes((bz2 if name.endswith("bz2") else bwzip).compress(text))
        rows.append((size, len(text), len(text.splitlines()), name))
    rows.append((*(sum(row[column] for row in rows) for column in range(3)), "(totals)"))
    Path("d/bad.bwz").write_bytes(b"not compressed")

    status, out, err = cli("info", "--list", "-r", "d")
    assert (status, err.count("\n")) == (2, 1) and "bad.bwz" in err
    assert [line.split(None, 4) for line in out.decode().splitlines()] == [
        ["compressed", "uncompressed", "ratio", "lines", "name"],
        *([str(a), str(b), f"{b / a:.2f}", str(lines), name] for a, b, lines, name in rows),
    ]
    assert cli("info", "-l", "d/bad.bwz")[:2] == (2, b"")
    assert "cannot go with" in cli("info", "-l", "--json", "d/a.bwz").err


def test_each_part_is_explained_and_can_still_be_picked_by_its_label(cli):
    Path("log").write_bytes(log_text(3000))
    bwzip.Archive("a.bwz").add("log")
    report = cli("info", "a.bwz").out.decode()
    parts = re.findall(r"^    (\D+?) +[\d,]+ +[\d.]+%(.*)$", report, re.MULTILINE)
    assert len(parts) >= 6 and all(len(meaning.split()) >= 3 for _, meaning in parts)
    for label in (*(label for label, _ in parts), "lines", "ratio", "blocks", "streams", "format"):
        assert report.count(label) == 1
