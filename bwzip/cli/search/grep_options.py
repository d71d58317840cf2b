"""The options of `bwzip grep`."""

from __future__ import annotations

from bwzip.cli.options import NUMBER, Command, Option
from bwzip.cli.search import field_options, log_options, searching

ALWAYS, NEVER = ("always", "yes", "force"), ("never", "no", "none")

COMMAND = Command(
    "grep",
    usage=("[OPTIONS] PATTERN [FILE...]", "[OPTIONS] -e PATTERN... [FILE...]"),
    description="""Print the lines that match, as GNU grep does on the plain text. A .bwz file is
searched through its index. Plain files, zips, and .bz2, .gz, .xz, .zst, .lz4 and .lzma files are
scanned, through up to eight layers. With no FILE, standard input is read,
or with -r the current folder.

The status is 0 if a line was selected, 1 if none was, and 2 after any error.""",
    options=(
        "Patterns",
        Option("-G --basic-regexp", "basic expressions (the default)", key="syntax", const="basic"),
        Option("-E --extended-regexp", "extended expressions", key="syntax", const="extended"),
        Option("-F --fixed-strings", "fixed strings", key="syntax", const="fixed"),
        Option("--fixed-regexp", key="syntax", const="fixed", release=1),
        Option("-P --perl-regexp", "Perl-style expressions", key="syntax", const="perl"),
        Option("-e --regexp", "a pattern; may be repeated", value="PATTERN"),
        Option("-f --file", "take patterns from FILE, one a line", value="FILE"),
        Option("-i -y --ignore-case", "ignore case, beyond ASCII too"),
        Option("--no-ignore-case", key="ignore-case", const=""),
        Option("-w --word-regexp", "match only whole words"),
        Option("-x --line-regexp", "match only whole lines"),
        Option("-v --invert-match", "select the lines that do not match"),
        "Questions of logs",
        *log_options.OPTIONS,
        *field_options.OPTIONS,
        Option("--follow", "go on as the files grow, by name, as tail -F does", release=2),
        "What to print",
        Option("-c --count", "the number of selected lines in each file"),
        Option("-l --files-with-matches", "names of files with a hit", key="list", const="with"),
        Option("-L --files-without-match", "names of files without", key="list", const="without"),
        Option("-o --only-matching", "only the matches, one a line"),
        Option("-q --quiet --silent", "nothing, and stop at the first hit"),
        Option("-m --max-count", "stop a file after N selected lines", value="N"),
        Option("-s --no-messages", "no messages about unreadable files"),
        Option("-A --after-context", "N lines after each selected line", value="N"),
        Option("-B --before-context", "N lines before each", value="N"),
        Option("-C --context", "N lines before and after each", value="N"),
        Option(NUMBER, "the same as -C NUM", key="context"),
        "How to print it",
        Option("-n --line-number", "with line numbers"),
        Option("-b --byte-offset", "with byte offsets"),
        Option("-H --with-filename", "with file names", key="names"),
        Option("-h --no-filename", "without file names", key="names", const=""),
        Option("--label", "the name to show for standard input", value="NAME"),
        Option("-Z --null", "with a NUL after each file name"),
        Option("--group-separator", "between groups of context, in place of --", value="TEXT"),
        Option(
            "--no-group-separator", "with nothing between them", key="group-separator", const="\0"
        ),
        Option(
            "--color --colour",
            "in colour: auto, always or never; GREP_COLORS is followed",
            value="WHEN",
            const="auto",
            choices=("auto", "always", "never", "tty", "if-tty", *ALWAYS[1:], *NEVER[1:]),
            optional=True,
        ),
        Option("--json", "as one JSON object a line"),
        Option("--line-buffered", "as soon as it is found"),
        "Files",
        Option("-r --recursive", "search folders", key="directories", const="recurse"),
        Option("-R --dereference-recursive", "search folders, and follow all symbolic links"),
        Option(
            "-d --directories",
            "what to do with a folder: read, skip or recurse",
            value="ACTION",
            choices=("read", "skip", "recurse"),
        ),
        Option(
            "-D --devices",
            "what to do with a device or FIFO: read or skip",
            value="ACTION",
            choices=("read", "skip"),
        ),
        Option("--include", "search only files whose name matches", value="GLOB"),
        Option("--exclude", "skip files whose name matches", value="GLOB"),
        Option("--exclude-from", "skip files that match a glob in FILE", value="FILE"),
        Option("--exclude-dir", "skip folders whose name matches", value="GLOB"),
        Option("--members", "search a zip, or a tar without a catalogue, by member", release=1),
        Option("--raw", "unpack only the outer layer, and search an archive as one tar file"),
        "Text",
        Option("-a --text", "treat binary files as text", key="binary-files", const="text"),
        Option("-I", "skip binary files", key="binary-files", const="without-match"),
        Option(
            "--binary-files",
            "binary (say that it matches), text or without-match",
            value="TYPE",
            choices=("binary", "text", "without-match"),
        ),
        Option("-U --binary", "give CRLF and byte-order marks no special meaning"),
        searching.ENCODING,
        Option("-z --null-data", "lines end with NUL"),
        "The search",
        searching.STRATEGY,
        searching.STATS,
        Option("--progress", "show a progress bar on standard error", release=1),
        Option("--threads", "use N threads (default, or 0: the usable cores)", value="N"),
        searching.MEMORY,
        searching.SCHEDULER,
        Option("-V --version", "show the version"),
    ),
    examples=(
        ("bwzip grep -n timeout app.log.bwz", "numbered lines that hold a word"),
        ("bwzip grep -iE 'disk (full|error)' app.log*", "rotated logs, in any mix of formats"),
        ("bwzip grep -rl -F 10.0.0.7 logs/", "which files mention an address"),
    ),
)
