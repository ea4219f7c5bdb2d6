"""Timing and reporting."""

import time
import tracemalloc
from collections.abc import Callable


def best_s(*tasks: Callable[[], object], rounds: int = 7) -> list[float]:
    """Return each task's best time. They take turns, so that a busy moment hits all alike."""
    times_s = [float("inf")] * len(tasks)
    for _ in range(rounds):
        for place, task in enumerate(tasks):
            start = time.perf_counter()
            task()
            times_s[place] = min(times_s[place], time.perf_counter() - start)
    return times_s


def peak_mb(task: Callable[[], object]) -> float:
    tracemalloc.start()
    task()
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak_bytes / 1e6


def duration(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{seconds * scale:.3g} {unit}"


def row(measure: str, ours: str, peer: str, ratio: float, target: str, met: bool) -> str:
    shown = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"
    return f"| {measure} | {ours} | {peer} | {shown}× | {target}{'' if met else ', missed'} |"


def faster(measure: str, ours_s: float, peer_s: float, least: float | None) -> str:
    ratio, target = peer_s / ours_s, f"at least {least:,g}× faster" if least else "none"
    return row(measure, duration(ours_s), duration(peer_s), ratio, target, ratio >= (least or 0))


def slower(measure: str, ours_s: float, peer_s: float, most: float | None) -> str:
    ratio, target = ours_s / peer_s, f"at most {most:g}× as long" if most else "none"
    return row(
        measure, duration(ours_s), duration(peer_s), ratio, target, not most or ratio <= most
    )
