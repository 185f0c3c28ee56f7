"""Timing and printing for the benchmarks."""

import time
from collections.abc import Callable
from typing import Any


def best_times(
    runs: dict[str, Callable[[], Any]], rounds: int = 5, enough: float = 8.0
) -> dict[str, tuple[float, Any]]:
    """Each run's best time and its result. They take turns, so a busy machine slows all alike.

    A run that has used `enough` seconds is not repeated.
    """
    times: dict[str, list[float]] = {name: [] for name in runs}
    results = {}
    for _ in range(rounds):
        for name, run in runs.items():
            if sum(times[name]) < enough:
                start = time.perf_counter()
                results[name] = run()
                times[name].append(time.perf_counter() - start)
    return {name: (min(times[name]), results[name]) for name in runs}


def print_table(title: str, header: list[str], rows: list[list[str]]) -> None:
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(row) + " |", flush=True)
