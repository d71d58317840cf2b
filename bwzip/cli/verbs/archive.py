"""``bwzip archive``: add, list, extract and remove the members of a .tar.bwz."""

from __future__ import annotations

import codecs
import contextlib
import os
import stat
import sys

from bwzip.archive.extract.listing import Lister
from bwzip.archive.observer import Observer, blamed
from bwzip.archive.opened import OpenArchive, open_archive
from bwzip.archive.selection import Globs, Selection
from bwzip.cli import common, messages
from bwzip.cli.messages import UsageError, quote
from bwzip.cli.options import Arguments, Command, Option
from bwzip.cli.progress import Progress
from bwzip.files import sources
from bwzip.files.formats import CONTAINER_SUFFIXES
from bwzip.kernels import codec

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.archive.catalogue.entries import Entry
    from bwzip.archive.edit.update import Coding

COMMAND = Command(
    "archive",
    usage=(
        "add [OPTIONS] ARCHIVE [PATH...]",
        "list [OPTIONS] ARCHIVE [MEMBER...]",
        "extract [OPTIONS] ARCHIVE [MEMBER...]",
        "remove [OPTIONS] ARCHIVE MEMBER...",
    ),
    description="""\
Keep many files in one .tar.bwz: an ordinary tar with a catalogue, which 'bwzip grep' searches
member by member.

add creates the archive if need be, and replaces members of the same name. A folder stands for all
that is in it. add and remove recode only the blocks that change, and leave the old archive whole
until the new one is. A recoded block keeps its coder, unless --order or -e is given to add or
remove. list and extract also take a URL, or - for standard input.""",
    options=(
        Option("-C --directory", "add the paths that follow from DIR; extract to DIR", value="DIR"),
        Option("--exclude", "leave out the names that match GLOB, as tar does", value="GLOB"),
        Option(
            "-X --exclude-from",
            "the same for each line of FILE; - is standard input",
            value="FILE",
            release=2,
        ),
        Option("--wildcards", "take each MEMBER as a glob"),
        Option("-v --verbose", "name each member; list mode, owner, size and time too"),
        common.QUIET,
        common.THREADS,
        common.MEMORY,
        *common.PROGRESS,
        "To extract",
        Option("-c --stdout", "write the members' contents to standard output"),
        Option("-f --force", "overwrite existing files"),
        Option(
            "--strip-components",
            "take the first N components off each name, as tar does",
            value="N",
            release=2,
        ),
        "To add",
        Option(
            "-u --update",
            "pass over files whose size, time and mode are those of their member",
            release=2,
        ),
        Option(
            "--files-from",
            "add the paths in FILE, one a line; - is standard input",
            value="FILE",
            release=1,
        ),
        Option("--null", "those paths end with NUL", release=1),
        common.KEEP,
        Option("--rm", "remove each regular file once the archive is safely on disk"),
        *common.CODING,
    ),
    examples=(
        ("bwzip archive add src.tar.bwz --exclude '*.o' src", "create it, or add all again"),
        ("bwzip archive add --update src.tar.bwz src", "add only what is new or has changed"),
        ("bwzip archive list -v src.tar.bwz", "list it, as tar -tv does"),
        ("bwzip grep -n TODO src.tar.bwz", "search it, as grep -r does"),
        ("bwzip archive extract -c src.tar.bwz src/main.c", "print one member"),
        ("bwzip archive remove src.tar.bwz src/old", "remove a folder"),
    ),
    actions=("add", "list", "extract", "remove"),
)

# The options that only some actions take.
_ONLY_FOR = {
    "directory": ("add", "extract"),
    "wildcards": ("list", "extract", "remove"),
    "stdout": ("extract",),
    "strip-components": ("extract",),
    "update": ("add",),
    "rm": ("add",),
    "files-from": ("add",),
    "null": ("add",),
    "level": ("add",),
    "block-size": ("add",),
    "no-index": ("add",),
    "order": ("add", "remove"),
    "extreme": ("add", "remove"),
}


def run(arguments: Arguments) -> int:
    action, name = _check_usage(arguments)
    act = {"add": _add, "list": _list, "extract": _extract, "remove": _remove}[action]
    codec.tune_allocator()
    exclusions = _exclusions(arguments)
    status = messages.DONE
    for each in sources.expand(name) if action in ("list", "extract") else [name]:
        with contextlib.ExitStack() as stack:
            reporter = _Reporter(arguments, sources.shown_name(each), stack)
            try:
                act(each, arguments, exclusions, reporter)
            except OSError as error:
                reporter.problem(error)
        status = max(status, reporter.status)
    return status


def _check_usage(arguments: Arguments) -> tuple[str, str]:
    if not arguments.operands:
        raise UsageError(f"an action is needed: {', '.join(COMMAND.actions)}")
    action, *operands = arguments.operands
    if action not in COMMAND.actions:
        from bwzip.cli.suggest import did_you_mean

        hint = did_you_mean(action, list(COMMAND.actions))
        raise UsageError(f"unknown action {quote(action)}{hint}")
    if not operands:
        raise UsageError(f"{action} needs the name of an archive")
    for key, actions in _ONLY_FOR.items():
        if arguments.flag(key) and action not in actions:
            option = "a level" if key == "level" else f"--{key}"
            raise UsageError(f"{option} is not for {action}")
    if action in ("add", "remove") and operands[0] == "-":
        raise UsageError(f"{action} needs a file; for a pipe, use tar -I bwzip")
    lists = [*arguments.all("exclude-from"), *arguments.all("files-from")]
    if "-" in arguments.all("exclude-from") and [*lists, operands[0]].count("-") > 1:
        raise UsageError("standard input can be read only once")
    if len(operands) == 1 and action == "remove":
        raise UsageError("remove needs the names of members")
    if (
        len(operands) == 1
        and action == "add"
        and not (os.path.lexists(operands[0]) or arguments.flag("files-from"))
    ):
        raise UsageError("a new archive needs something to add")
    return action, operands[0]


class _Reporter(Observer):
    def __init__(self, arguments: Arguments, name: str, stack: contextlib.ExitStack) -> None:
        self.status = messages.DONE
        self._arguments = arguments
        self._name = name
        self._stack = stack
        self._bar: Progress | None = None
        self._lister = Lister(messages.escape)
        self._verbose = arguments.flag("verbose")
        self._is_printing = arguments.flag("stdout")

    def problem(self, error: OSError) -> None:
        self.status = max(self.status, messages.report(error, self._name))

    def notice(self, message: str, name: bytes) -> None:
        if not self._arguments.flag("quiet"):
            messages.say(message, os.fsdecode(name))

    def handled(self, entry: Entry) -> None:
        if self._verbose:
            print(self._lister.name(entry), file=sys.stderr if self._is_printing else sys.stdout)

    def progress(self, done: int, total: int) -> None:
        if self._bar is None:
            intrusive = self._verbose or (self._is_printing and sys.stdout.isatty())
            bar = Progress(self._arguments, total, intrusive=intrusive)
            bar.label = self._name
            self._bar = self._stack.enter_context(bar)
        self._bar.update(done)


def _add(name: str, arguments: Arguments, exclusions: list[bytes], reporter: _Reporter) -> None:
    from bwzip.archive.edit import update
    from bwzip.archive.edit.gather import Root
    from bwzip.files.replace import remove_input

    paths = [os.fsencode(path) for path in arguments.operands[2:]]
    places = arguments.places[2:]
    for at, (key, value) in enumerate(arguments.given):
        if key == "files-from":
            listed = _read_list(value, b"\0" if arguments.flag("null") else b"\n")
            paths, places = paths + listed, places + [at] * len(listed)
    if (
        not name.endswith((".bwz", ".tbwz"))
        and name.endswith(CONTAINER_SUFFIXES)
        and not os.path.lexists(name)
    ):
        reporter.notice("is written as .tar.bwz, whatever its name says", os.fsencode(name))
    if places and not _folder(arguments, max(places)):
        # Every -C comes after the paths. tar would ignore it, which is never what is meant.
        places = [len(arguments.given)] * len(paths)
    elif places and _folder(arguments, max(places)) != _folder(arguments):
        raise UsageError("no path follows the last -C")
    roots = [Root(_folder(arguments, at), path) for at, path in zip(places, paths, strict=True)]
    stored = update.add(
        name,
        roots,
        Globs(exclusions),
        _coding(arguments),
        reporter,
        only_changed=arguments.flag("update"),
        by_content=arguments.flag("rm"),
    )
    for found in stored if arguments.flag("rm") else ():
        if stat.S_ISREG(found.status.st_mode):
            try:
                remove_input(os.fsdecode(found.path), found.status)
            except OSError as error:
                reporter.problem(blamed(error, found.path))


def _exclusions(arguments: Arguments) -> list[bytes]:
    globs = [os.fsencode(glob) for glob in arguments.all("exclude")]
    for name in arguments.all("exclude-from"):
        with sources.open_stream(name) as file:
            data = file.read()
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            data = data.decode("utf-16", "replace").encode()
        if b"\0" in data:
            raise OSError(0, "holds NUL bytes, so it is no list of globs", name)
        # As in tar, blanks at the end of a line do not count.
        globs += [line.rstrip() for line in data.removeprefix(codecs.BOM_UTF8).splitlines()]
    return globs


def _read_list(name: str, end: bytes) -> list[bytes]:
    with sources.open_stream(name) as file:
        data = file.read()
    if end != b"\0" and b"\0" in data:
        raise OSError(0, "holds NUL bytes; use --null", name)
    return [path for path in data.split(end) if path]


def _remove(name: str, arguments: Arguments, exclusions: list[bytes], reporter: _Reporter) -> None:
    from bwzip.archive.edit import update

    update.remove(name, _selection(arguments, exclusions), _coding(arguments), reporter)


def _list(name: str, arguments: Arguments, exclusions: list[bytes], reporter: _Reporter) -> None:
    lister = Lister(messages.escape)
    describe = lister.details if arguments.flag("verbose") else lister.name
    with _open(name, arguments) as opened:
        for entry in _selection(arguments, exclusions).members(opened.catalogue, reporter):
            print(describe(entry))
        opened.report_faults(name, reporter)


def _extract(name: str, arguments: Arguments, exclusions: list[bytes], reporter: _Reporter) -> None:
    from bwzip.archive.extract.restore import concatenate, extract

    selection = _selection(arguments, exclusions)
    strip_components = arguments.number("strip-components") or 0
    with _open(name, arguments) as opened:
        if arguments.flag("stdout"):
            concatenate(opened, selection, _print_bytes, reporter, strip_components)
        else:
            folder = _folder(arguments) or b"."
            extract(opened, selection, folder, arguments.flag("force"), reporter, strip_components)
        opened.report_faults(name, reporter)


def _print_bytes(data: bytes) -> None:
    try:
        sys.stdout.buffer.write(data)
    except OSError as error:
        raise blamed(error, messages.STDOUT_NAME.encode()) from None


def _open(name: str, arguments: Arguments) -> OpenArchive:
    limits = (arguments.number("threads"), arguments.size("memory"))
    if name != "-":
        return open_archive(name, *limits)
    from bwzip.files.spool import spool_file

    if sys.stdin.isatty():
        raise UsageError("an archive is not read from a terminal")
    return open_archive(spool_file(sources.open_stream("-")), *limits)


def _folder(arguments: Arguments, place: int | None = None) -> bytes:
    """Where the -C options up to a place lead. As in tar, each starts from the one before."""
    folders = [value for key, value in arguments.given[:place] if key == "directory"]
    return os.fsencode(os.path.join("", *folders))


def _selection(arguments: Arguments, exclusions: list[bytes]) -> Selection:
    names = map(os.fsencode, arguments.operands[2:])
    return Selection(names, exclusions, arguments.flag("wildcards"))


def _coding(arguments: Arguments) -> Coding:
    from bwzip.archive.edit.update import Coding

    is_chosen = arguments.flag("level") or arguments.flag("block-size")
    block_size = common.settings(arguments).block_size if is_chosen else None
    index = False if arguments.flag("no-index") else None
    return Coding(
        block_size,
        index,
        arguments.number("threads"),
        arguments.size("memory"),
        arguments.get("order"),
        arguments.flag("extreme"),
    )
