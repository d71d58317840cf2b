"""``python -m bwzip``."""

import sys

from bwzip.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
