import pytest

from bwzip.cli.messages import UsageError, escape
from bwzip.cli.options import LEVEL, NUMBER, Command, Option, parse
from bwzip.cli.suggest import closest


def command(*options):
    return Command("demo", usage=("",), description="", options=options)


DEMO = command(
    Option("-i --ignore-case"),
    Option("--no-ignore-case", key="ignore-case", const=""),
    Option("-e --regexp", value="PATTERN"),
    Option("-C --context", value="N"),
    Option(NUMBER, key="context"),
    Option("--color --colour", value="WHEN", optional=True, const="auto", choices=("never",)),
    Option("--include", value="GLOB"),
    Option("--include-dir", value="GLOB"),
    Option("--memory", value="SIZE"),
    Option("-n"),
)


@pytest.mark.parametrize(
    ("line", "given", "operands"),
    [
        ("-in a", [("ignore-case", "yes"), ("n", "yes")], ["a"]),
        ("a -nefoo b", [("n", "yes"), ("regexp", "foo")], ["a", "b"]),
        ("-e -- -e -n", [("regexp", "--"), ("regexp", "-n")], []),
        ("- -- -n --", [], ["-", "-n", "--"]),
        ("-12n3", [("context", "12"), ("n", "yes"), ("context", "3")], []),
        ("--reg= --regexp a=b", [("regexp", ""), ("regexp", "a=b")], []),
        ("--col never", [("color", "auto")], ["never"]),
        ("--colour=never", [("color", "never")], []),
        ("--include=a", [("include", "a")], []),
    ],
)
def test_getopt_rules(line, given, operands):
    arguments = parse(DEMO, line.split())
    assert (arguments.given, arguments.operands) == (given, operands)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("-x", "unknown option '-x'"),
        ("--regxep", "did you mean '--regexp'"),
        ("--inc=a", "could be --include or --include-dir"),
        ("-ne", "-e needs a value"),
        ("--ignore-case=1", "takes no value"),
        ("--color=red", "one of never"),
    ],
)
def test_refusals(line, message):
    with pytest.raises(UsageError, match=message):
        parse(DEMO, line.split())


def test_last_of_a_key_wins():
    assert not parse(DEMO, ["-i", "--no-ignore-case"]).flag("ignore-case")
    assert parse(command(Option(LEVEL, key="level")), ["-91"]).number("level") == 1


@pytest.mark.parametrize(("text", "size"), [("7", 7), ("2k", 2048), ("3MiB", 3 << 20)])
def test_sizes(text, size):
    assert parse(DEMO, ["--memory", text]).size("memory") == size


@pytest.mark.parametrize("text", ["", "0", "M", "-1", "1.5G", "1T", "²", "9" * 5000])
def test_bad_sizes(text):
    with pytest.raises(UsageError):
        parse(DEMO, ["--memory", text]).size("memory")


def test_escape():
    assert escape(b"a b\n\x1b[0m\xff") == r"a b\n\x1b[0m\xff"
    assert escape("журнал\u202e\x9b") == r"журнал\u202e\u009b"


@pytest.mark.parametrize(
    ("word", "guess"),
    [("gerp", "grep"), ("GREP", "grep"), ("decmopres", "decompress"), ("deco", "decompress")],
)
def test_suggestions(word, guess):
    assert closest(word, ["grep", "compress", "decompress"]) == guess
    assert closest("notes.txt", ["grep", "compress", "decompress"]) is None


def test_operands_know_which_options_came_before_them():
    assert parse(DEMO, "a -in b -e x -- c d".split()).places == [0, 2, 3, 3]
