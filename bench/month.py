"""Makes up a service's log of 1 GB that covers 30 days."""

import random
from datetime import datetime, timedelta
from pathlib import Path

START = datetime(2026, 1, 1)
_SECONDS = 30 * 24 * 3600
_LINES_A_SECOND = 4
_LEVELS = ("INFO",) * 17 + ("DEBUG", "WARN", "ERROR")
_PATHS = ("orders", "users", "cart", "search", "invoices", "sessions")
_STATUSES = (200,) * 12 + (201, 304, 404, 500)


def write(path: Path, seed: int) -> None:
    rng = random.Random(seed)
    with path.open("w") as file:
        for second in range(_SECONDS):
            time = str(START + timedelta(seconds=second))
            for quarter in range(_LINES_A_SECOND):
                bits = rng.getrandbits(64)
                file.write(
                    f"{time}.{250 * quarter + bits % 250:03} {_LEVELS[(bits >> 8) % 20]}"
                    f" web-{bits >> 16 & 7} GET /api/v2/{_PATHS[(bits >> 20) % 6]}"
                    f"/{bits >> 24 & 4095}"
                    f" status={_STATUSES[bits >> 36 & 15]} took={bits >> 40 & 255}ms"
                    f" user={bits >> 48} cache=miss\n"
                )
