"""A progress bar on standard error: tqdm's if it is installed, else a plain line."""

import sys
import time
from typing import Any

REFRESH_SECONDS = 0.1


class Progress:
    def __init__(self, total: float, unit: str) -> None:
        self._total, self._unit = int(total), unit
        self._count, self._note = 0, ""
        self._drawn_at, self._width = 0.0, 0
        self._bar: Any = None
        try:
            from tqdm.auto import tqdm
        except ImportError:
            return
        self._bar = tqdm(total=self._total, unit=f" {unit}", unit_scale=self._total > 9999)

    def update(self, count: int, note: str = "") -> None:
        self._count, self._note = count, note
        if time.monotonic() - self._drawn_at >= REFRESH_SECONDS:
            self._draw()

    def close(self) -> None:
        self._draw()
        if self._bar is None:
            print(file=sys.stderr)
        else:
            self._bar.close()

    def _draw(self) -> None:
        self._drawn_at = time.monotonic()
        if self._bar is None:
            line = f"{self._count:,} of {self._total:,} {self._unit}  {self._note}"
            print(f"\r{line:{self._width}}", end="", file=sys.stderr, flush=True)
            self._width = len(line)
        else:
            self._bar.total = max(self._total, self._count)
            self._bar.set_postfix_str(self._note, refresh=False)
            self._bar.update(self._count - self._bar.n)
