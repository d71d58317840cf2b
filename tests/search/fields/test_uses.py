"""Fields as people meet them: saved tables, mistakes, limits, terminals and Python."""

import io
import json
import re
import shlex
import sys
import zipfile
from pathlib import Path

import pytest

import bwzip
from bwzip.kernels import NATIVE
from bwzip.search.sinks import tally
from tests.search.helpers import STRATEGIES, save

TABLE = "city,price,note\nOslo,1.5,a\nRome,12,b\nOslo,3,c\n"
SAVED_FORMS = {
    "clean": TABLE,
    "semicolons": TABLE.replace(",", ";"),
    "decimal commas": TABLE.replace(",", ";").replace(".", ","),
    "tabs": TABLE.replace(",", "\t"),
    "mark and CRLF": "\ufeff" + TABLE.replace("\n", "\r\n"),
    "quotes": re.sub(r"[\w.]+", r'"\g<0>"', TABLE),
    "empty rows": "\n" + TABLE.replace("\n", "\n\n,,\n"),
    "title": "Prices, by city\n\n" + TABLE,
    "padded title": "Prices,,\nExported:,2026-03-01,\n,,\n" + TABLE,
    "title that names a column": "city,all,\nprice,EUR,\n,,\n" + TABLE,
    "separator line": "sep=;\n" + TABLE.replace(",", ";"),
    "padding": TABLE.replace(",", " , "),
    "header again": TABLE.replace("Rome", "city,price,note\nRome"),
    "no last LF": TABLE.rstrip(),
}
REQUESTS = b"".join(
    b'{"id":"%x","status":%d,"host":"db-%d"}\n' % (n**7, 503 if n == 700 else 200 + n % 2, n % 3)
    for n in range(1500)
)
needs_kernels = pytest.mark.skipif(not NATIVE, reason="the reference has no such methods")


@pytest.mark.parametrize("form", SAVED_FORMS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_saved_table_gives_the_clean_result(cli, form, encoding):
    save("t.bwz", SAVED_FORMS[form].encode(encoding))
    assert cli("cat", "--count-by", "city", "t.bwz") == (0, b"2\tOslo\n1\tRome\n", "")
    assert cli("cat", "--where", "price<4", "--fields", "note", "t.bwz") == (0, b"a\nc\n", "")
    assert cli("grep", "-vc", "", "--where", "price=1.50", "t.bwz") == (0, b"2\n", "")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('city,price\nOslo,"1\nRome,5\n"\n', "a quoted cell holds a line end"),
        ('city,price\nRome,"1,234"\n', "a number has a comma"),
        ("city\tprice\nRome\t1,5\n", "a number has a comma"),
        ("city;price\nRome;1.234,5\n", "a number has a comma"),
        ("#fields\tcity\tprice\na\t1\n#fields\tprice\tcity\nRome\t5\n", "names other columns"),
        ('{"city":"Rome","price":' + "[" * 100_000 + "\n", "nested more than 512 deep"),
    ],
    ids=lambda value: value[:20],
)
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_what_would_be_misread_is_named(cli, text, cause, strategy):
    save("t.bwz", text.encode(), order="lines")
    status, out, err = cli("grep", "Rome", "--where=price>1", "--strategy", strategy, "t.bwz")
    assert (status, out) == (2, b"")
    assert err.startswith("bwzip: t.bwz: ") and cause in err.splitlines()[0]


def test_a_log_with_commas_is_no_table(cli):
    plain = b"2026-03-01 10:00:00,123 INFO started\n" * 60
    Path("a.log").write_bytes(plain + b"2026-03-01 10:00:01,000 done status=500\n")
    Path("b.log").write_bytes(b"Starting, status, please wait\nstatus=404\nstatus=404\n")
    assert cli("cat", "--count-by", "status", "a.log", "b.log").out == b"61\t\n2\t404\n1\t500\n"


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(
    ("start", "user"),
    [
        ("::1 - john q doe", "john q doe"),
        ("::1 ident al", "al"),
        ("www.example.com:443 ::1 - -", "-"),
        ("10.0.0.4, ::1 - al", "al"),
        ("2026-03-01T10:00:00.123Z stdout F ::1 - -", "-"),
        ("Mar  1 10:00:00 web nginx[7]: ::1 - -", "-"),
        ("[pod/web] INFO - web-1  |\t::1 - -", "-"),
    ],
)
def test_an_access_entry_may_follow_a_prefix(cli, start, user, strategy):
    entry = '%s [01/Mar/2026:10:00:03 +0100] "GET /a HTTP/1.1" %d 5 "-" "curl" rt=2\n'
    text = entry % ("h - -", 200) * 99 + entry % (start, 502) + entry % (f"pod=p {start}", 503)
    save("a.bwz", text.encode(), order="lines")
    words = ["--where=status>=500", "--fields=host,user,path,rt,pod", "--strategy", strategy]
    rows = f"::1\t{user}\t/a\t2\t\n::1\t{user}\t/a\t2\tp\n"
    assert cli("cat", *words, "a.bwz") == (0, rows.encode(), "")


def test_an_object_in_a_pair_does_not_hide_the_lines_own_fields(cli):
    Path("a").write_text('level=error body={"level":"info","id":7}\n')
    assert cli("cat", "--where=level=error", "--fields=id", "a") == (0, b"7\n", "")


@pytest.mark.parametrize("name", ["t.zip", "t.zip.bwz", "-"])
def test_each_member_of_a_zip_has_its_own_header(cli, name):
    with zipfile.ZipFile("t.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", "name,city\nDi,Oslo\nBo,Rome")
        archive.writestr("b.csv", "\ufeffcity;name\r\nOslo;Al\r\n")
    save("t.zip.bwz", data := Path("t.zip").read_bytes())
    assert cli("cat", "--count-by=city", name, stdin=data) == (0, b"2\tOslo\n1\tRome\n", "")
    words = ["--where=city=Oslo", "--fields=name", name]
    assert cli("cat", *words, stdin=data) == (0, b"Di\nAl\n", "")


@pytest.mark.parametrize(
    "words",
    [
        *(["--where", test] for test in ["", "=1", "a==1", "a=>1", "a!1", "a>", "a~("]),
        *(["--fields", names] for names in ["", "a,,b", '"a', ",".join(map(str, range(65)))]),
        ["--fields=a", "--count-by=a"],
        ["--fields=a", "--top"],
    ],
)
def test_wrong_usage_is_refused_before_any_file_is_read(cli, words):
    for verb, status in (["grep", ""], 2), (["cat"], 1):
        result = cli(*verb, *words, "absent")
        assert result.status == status and "absent" not in result.err


@pytest.mark.parametrize("name", ["r.bwz", "-"])
def test_a_misspelt_field_is_named_and_a_rare_one_is_not(cli, name):
    text = REQUESTS + b'{"retry":1}\n'
    save("r.bwz", text, 1 << 14)
    status, _, err = cli("grep", "nowhere", "--where", "stauts=1", name, stdin=text)
    assert status == 2 and "field 'stauts'; there are 'status', 'host', 'id'" in err
    assert cli("grep", "nowhere", "--where", "retry=2", name, stdin=text) == (1, b"", "")


def test_quotes_in_a_test_and_in_a_list(cli):
    Path("t.csv").write_text('"a, b",c>d\n=1,x y\n2,z\n')
    words = ['--where=a, b="=1"', '--where="c>d" = x y', '--fields="a, b",c>d']
    assert cli("cat", *words, "t.csv") == (0, b"=1\tx y\n", "")


@needs_kernels
@pytest.mark.parametrize("test", ["status=503", "status=5.03e2", "status>=500", "status~^5"])
@pytest.mark.parametrize("form", ['{"status": %d}', "x status=%d", 'h - - [t] "GET /" %d 1'])
def test_the_index_reaches_only_the_lines_that_pass(cli, test, form):
    lines = [form % (503 if n == 700 else 200 + n % 99) + "\n" for n in range(4000)]
    save("r.bwz", "".join(lines).encode(), 1 << 14, order="lines")
    _, out, err = cli("cat", "--where", test, "--strategy=index", "--stats", "r.bwz")
    assert out.decode() == lines[700] and "1 walked, 0 decoded" in err


@pytest.mark.parametrize("order", ["lines", "text"])
@pytest.mark.parametrize("form", ['{"n":%s}', "n=%s", "n,m\n%s,0"])
def test_a_number_is_found_however_it_is_spelt(cli, order, form):
    for written in "1250", "1.25e3", "12.50E+2", "0.0125e5", "125000e-2", '"1250.0"':
        save("n.bwz", f"{form % written}\n".encode(), order=order)
        assert cli("grep", "-c", "", "--where=n=1250", "--strategy=index", "n.bwz").out == b"1\n"


@needs_kernels
def test_counts_read_no_line(cli, monkeypatch):
    save("r.bwz", REQUESTS, 1 << 15, order="lines")
    monkeypatch.delattr("bwzip.search.blocks.lines.LineSearch.run")
    words = ["--strategy=index", "--where=status>200", "r.bwz"]
    assert cli("grep", "-c", "", *words).out == b"751\n"
    assert cli("cat", "--count-by=host", *words).out == b"251\tdb-1\n250\tdb-0\n250\tdb-2\n"


def test_too_many_values_are_refused(cli, monkeypatch):
    monkeypatch.setattr(tally, "MAX_ENTRIES", 10)
    status, out, err = cli("grep", "", "--count-by=id", save("r.bwz", REQUESTS))
    assert (status, out) == (2, b"") and "--count-by: the table would pass 10 distinct" in err


@pytest.mark.parametrize(("option", "start"), [("--fields=a", b""), ("--count-by=a", b"1\t")])
def test_values_stay_text_on_a_terminal(cli, monkeypatch, option, start):
    Path("a").write_bytes(b'{"a":"\\u001b[2J\\u009b\xff\\n\xc3\xa9"}\n')
    assert cli("cat", option, "a").out == start + b"\x1b[2J\xc2\x9b\xff\\n\xc3\xa9\n"
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True, raising=False)
    assert cli("cat", option, "a").out == start + b"\\x1b[2J\\u009b\\xff\\n\xc3\xa9\n"


def test_json_has_an_object_for_each_row(cli):
    Path("a").write_bytes(b'x\n{"a\\"":"1\\t\\\\t","b":"\xff"}\n')
    fields = {'a"': "1\t\\t", "b": "\ufffd", "b_base64": "/w=="}
    words = ["--json", "--where=b", "a"]
    assert json.loads(cli("cat", '--count-by="a""",b', *words).out) == {
        "type": "count_by",
        "count": 1,
        "fields": fields,
    }
    assert json.loads(cli("cat", '--fields="a""",b', *words).out) == {
        "type": "fields",
        "file": "a",
        "line_number": 2,
        "offset": 2,
        "fields": fields,
    }


def test_a_record_has_one_row(cli):
    entry = "2026-03-01 10:00:0{} level={}\n  at work\n  user={}\n"
    text = "".join(entry.format(*row) for row in [(1, "e", "al"), (2, "i", "al"), (3, "e", "di")])
    words = ["grep", "--records", "work", "--where=level=e", save("a.bwz", text.encode())]
    assert cli(*words, "--count-by=user").out == b"1\tal\n1\tdi\n"
    assert cli(*words, "-Hnb", "--fields=level,user").out == b"a.bwz:1:0:e\tal\na.bwz:7:96:e\tdi\n"


def test_python(tmp_path):
    text = REQUESTS + b'{"status":404,"host":"a\\tb"}\n'
    with bwzip.Searcher(io.BytesIO(bwzip.compress(text))) as searcher:
        assert [hit.line_number for hit in searcher.grep("", where=["status>=500"])] == [701]
        assert searcher.count_by("host", where="status>300") == [(b"a\tb", 1), (b"db-1", 1)]
        by_two = searcher.count_by(["host", "status"], pattern="db-0", limit=1)
        assert by_two == searcher.count_by("host,status", "db-0")[:1] == [((b"db-0", b"200"), 250)]
        with pytest.raises(ValueError, match="invalid test"):
            searcher.grep("", where="status=>5")
        with pytest.raises(ValueError, match="no line has the field 'hots'"):
            searcher.count_by("hots")


def test_the_page_shows_what_is_printed(cli):
    page = (Path(__file__).parents[3] / "docs" / "fields.md").read_text()
    save("app.log.bwz", re.search(r"```json\n(.*?)```", page, re.DOTALL)[1].encode())
    examples = re.findall(r"^\$ bwzip (.*)\n([^$`]*)", page, re.MULTILINE)
    assert len(examples) > 3
    for command, shown in examples:
        _, out, err = cli(*shlex.split(command))
        assert out.decode() + err == shown
