"""Progress bars on standard error. In a log they write a line twice a minute."""

import sys
from typing import IO

from tqdm import tqdm


def progress_bar(
    name: str, total: int, done: int = 0, unit: str = "step", stream: IO | None = None
) -> tqdm:
    stream = stream or sys.stderr
    interval = 0.5 if stream.isatty() else 30
    settings = {"mininterval": interval, "maxinterval": interval, "smoothing": 0.02}
    return tqdm(total=total, initial=done, desc=name, unit=unit, file=stream, **settings)
