"""``bwzip recover``."""

from __future__ import annotations

from contextlib import closing

from bwzip.cli import common, messages
from bwzip.cli.batch import Operand, open_input
from bwzip.cli.options import Arguments, Command
from bwzip.cli.pack import outputs
from bwzip.cli.progress import Progress
from bwzip.container.recovery import Report, recover
from bwzip.container.source import ByteSource
from bwzip.files import formats, sources
from bwzip.files.bz2recovery import recover_bz2
from bwzip.files.formats import PLAIN, identify, suffix_of
from bwzip.files.spool import spool_file

COMMAND = Command(
    "recover",
    usage=("[OPTIONS] FILE -o OUT",),
    description="""
Find the intact blocks of a damaged .bwz or .bz2 FILE, even without its header or directory, and
write them to OUT as a sound .bwz. FILE is never changed.

Each lost range is named, in the form that 'bwzip cat' takes, and becomes a gap, so that later
offsets and line numbers stay true. The exit status is 0 if all the text was saved, and 2 if any is
lost; OUT is written in both cases.
""",
    options=(common.OUTPUT, common.STDOUT, common.FORCE, *common.RUNNING),
    examples=(
        ("bwzip recover backup.bwz -o saved.bwz", "Save what can be saved."),
        ("bwzip recover -c backup.bwz | bwzip -d | less", "Read it, without writing a file."),
    ),
)


def run(arguments: Arguments) -> int:
    target = outputs.STDOUT if arguments.flag("stdout") else arguments.get("output")
    if len(arguments.operands) != 1 or target is None:
        raise messages.UsageError("recover takes one FILE and -o OUT")
    name = arguments.operands[0]
    shown = sources.shown_name(name)
    try:
        report = _recover(name, target, arguments)
    except OSError as error:
        return messages.report(error, shown)
    for loss in report.losses:
        messages.say(str(loss), shown)
    if not arguments.flag("quiet"):
        blocks = f"{report.blocks:,} block{'' if report.blocks == 1 else 's'}"
        verdict = "" if report.losses else "; no text is lost"
        messages.say(f"saved {blocks}, {report.saved_size:,} bytes of text{verdict}", shown)
    return messages.DAMAGED if report.losses else messages.DONE


def _recover(name: str, target: str, arguments: Arguments) -> Report:
    limits = (arguments.number("threads"), arguments.size("memory"))
    force = arguments.flag("force")
    intrusive = target == outputs.STDOUT and outputs.is_watched()
    with (
        open_input(name) as damaged,
        outputs.open_output(target, damaged, force=force, chosen=True, compressed=True) as output,
        closing(_seekable(damaged)) as source,
        Progress(arguments, source.size, intrusive=intrusive) as bar,
    ):
        bar.label = sources.shown_name(name)
        kind = identify(source.read(0, formats.HEAD_SIZE))
        is_bz2 = kind == "bz2" or (kind == PLAIN and suffix_of(name, ("bz2",)))
        return (recover_bz2 if is_bz2 else recover)(
            source, output.write, *limits, lambda share: bar.update(int(share * source.size))
        )


def _seekable(damaged: Operand) -> ByteSource:
    if damaged.is_named_file or sources.is_url(damaged.name):
        return sources.open_source(damaged.name)
    return spool_file(damaged.file)
