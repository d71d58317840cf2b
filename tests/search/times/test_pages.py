"""The examples of docs/logs.md and docs/times.md do what those pages say."""

import re
import shlex
import shutil
from pathlib import Path

from bwzip.search.times.options import Times
from tests.cli.support import shell

ROOT = Path(__file__).parents[3]


def test_the_investigation(cli):
    page = (ROOT / "docs/logs.md").read_text()
    Path("corpus").mkdir()
    shutil.copy(ROOT / "corpus/incident.py", "corpus")
    sessions = "".join(re.findall(r"```console\n(.*?)```", page, re.DOTALL))
    steps = re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", sessions, re.MULTILINE)
    assert len(steps) > 10
    for command, shown in steps:
        done = shell(command, env={"TZ": "UTC"})
        assert (done.returncode, done.stdout.decode(), done.stderr) == (0, shown, b""), command
    errors = cli("grep", "-c", "ERROR", "logs/api.log.bwz").out
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names := {})
    assert sum(count for _, count in names["rows"]) == len(names["traces"]) == int(errors)
    assert (len(names["hits"]), names["paths"][0][0]) == (10, b" /pay")
    assert str(names["hit"].time) == "2026-03-01 14:26:00+00:00"


def examples(heading):
    page = (ROOT / "docs/times.md").read_text()
    rows = re.findall(r"^\|.*\| (`.*`) \|$", page.split(f"## {heading}")[1].split("\n## ")[0], re.M)
    return re.findall(r"`(.*?)`", " ".join(rows))


def test_each_typed_time_is_taken():
    typed = [shlex.split(example)[0] for example in examples("Typed times")]
    assert len({Times(since="2020", until=time).until for time in typed}) > 12


def test_each_known_form_is_of_that_month(cli):
    forms = examples("Known forms")
    assert len(forms) > 25
    for form in forms:
        Path("log").write_text(f"{form} x\n")
        order = ["--time-format=%d.%m.%y"] if form.startswith("13.03.26") else []
        words = "--since=2026-03", "--until=2026-04", "--time-year=2026", *order
        assert cli("grep", "-c", *words, "x", "log") == (0, b"1\n", ""), form
