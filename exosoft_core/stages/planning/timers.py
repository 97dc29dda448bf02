"""Keeps Snakemake's wake-up timers from piling up. Snakemake does not document them.

While jobs wait, each finished job adds a timer that renews itself every second, so the cost of a
star would grow with the number of stars. No option switches that off. One timer does for all.
"""

import threading
from functools import cache


@cache
def merge_timers() -> None:
    """From now on. Where Snakemake starts no timers, this does nothing."""
    threading.Thread(target=_merge_until_exit, daemon=True).start()


def _merge_until_exit() -> None:
    main, alive = threading.main_thread(), True
    while alive:
        main.join(1)
        alive = main.is_alive()  # After that, Python would wait for the last timer.
        timers = [
            thread
            for thread in threading.enumerate()
            if isinstance(thread, threading.Timer)
            and str(getattr(thread.function, "__module__", "")).startswith("snakemake.")
        ]
        newest = {timer.interval: timer for timer in timers if alive}
        for timer in set(timers) - set(newest.values()):
            timer.cancel()
