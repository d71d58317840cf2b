"""Searches a zip with one large member, for each writer and method, and shows time and memory.

    python -m bench.zips WORK [MEGABYTES]

The member is 1,000 MB unless a size is given. Its lines are long runs of one letter: the tighter a
member is packed, the more text one read of the zip turns into, so this is the hard case for memory.
"""

import argparse
import subprocess
import sys
from pathlib import Path

from bench import timing
from bench.timing import BWZIP

MEGABYTE = b"needle\n".rjust(1000, b"a") + (b"a" * 999 + b"\n") * 999

_BY_PYTHON = "import zipfile as z; f = z.ZipFile('a.zip', 'w', {}); f.write('a.log'); f.close()"
# The quickest level, but the dictionary that 7-Zip takes by default.
_BY_7ZIP = ("Copy", "Deflate", "Deflate64", "BZip2", "LZMA:d=32m", "XZ:d=32m")
WRITERS = {
    **{
        f"zip, {way}": ["zip", "-qZ", way, "a.zip", "a.log"]
        for way in ("store", "deflate", "bzip2")
    },
    **{
        f"zipfile, {way}": [sys.executable, "-c", _BY_PYTHON.format(f"z.ZIP_{way}")]
        for way in ("STORED", "DEFLATED", "BZIP2", "LZMA")
    },
    **{
        f"7-Zip, {way}": ["7z", "a", "-tzip", "-mx1", f"-mm={way}", "a.zip", "a.log"]
        for way in _BY_7ZIP
    },
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("work", type=Path)
    parser.add_argument("megabytes", type=int, nargs="?", default=1000)
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    log, packed, output = (options.work / name for name in ("a.log", "a.zip", "count"))
    with log.open("wb") as file:
        file.writelines(MEGABYTE for _ in range(options.megabytes))
    rows = []
    for writer, command in WRITERS.items():
        packed.unlink(missing_ok=True)
        subprocess.run(command, cwd=options.work, check=True, capture_output=True)
        search = timing.run([BWZIP, "grep", "--members", "-hc", "needle", packed], output)
        if int(output.read_text()) != options.megabytes:
            raise SystemExit(f"{writer}: a wrong count")
        rows.append((writer, f"{search.seconds:.1f} s", f"{search.peak_mib:.0f} MiB"))
    for path in log, packed, output:
        path.unlink()
    timing.print_table(("writer and method", "time", "peak memory"), rows)


if __name__ == "__main__":
    main()
