"""Worker processes. One that dies takes only its current file with it."""

import multiprocessing
import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Generator
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any

from ..formats.files import FileError
from .reporting import tolerate_any_encoding
from .tasks import Outcome, Task

_MOST_WINDOWS_JOBS = 60  # Windows cannot wait for many more pipes at once
_PROGRESS_STEP = 0.005  # the least change in a task's share that a worker sends
_GRACE_SECONDS = 5  # that a worker gets to unwind before it is killed


def run_tasks(tasks: list[Task], jobs: int, advance: Callable[[Task, float], None]) -> Generator[Outcome, None, None]:
    """Run the tasks in up to `jobs` worker processes, and yield their outcomes in the order in which they finish.

    `advance` is told the share of a long task that is done.
    """
    if sys.platform == "win32":
        jobs = min(jobs, _MOST_WINDOWS_JOBS)
    waiting = deque(tasks)
    idle: list[tuple[Connection, BaseProcess]] = []
    running: dict[Any, tuple[BaseProcess, Task]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < jobs:
                pipe, process = idle.pop() if idle else _start_worker()
                running[pipe] = (process, waiting.popleft())
                with suppress(OSError):  # the worker is dead already, which reading from it will report
                    pipe.send(running[pipe][1])
            ready: Any = wait(list(running))[0]
            process, task = running[ready]
            try:
                if isinstance(outcome := ready.recv(), float):
                    advance(task, outcome)
                    continue
                outcome.task = task  # each copy would hold all the tiles again
                idle.append((ready, process))
            except (EOFError, OSError):
                process.join()
                worker = "the worker" if task.works_in_windows else "Blender"
                cause = f"{worker} crashed on it (exit status {process.exitcode}); it may be damaged or too large"
                outcome = Outcome(task, error=f"{task.name}: {cause}")
            del running[ready]
            yield outcome
    finally:
        # Windows would kill outright. There Ctrl+C reaches the workers too, and they unwind by themselves.
        if sys.platform != "win32":
            for process, _ in running.values():
                process.terminate()
        for pipe in [*running, *(pipe for pipe, _ in idle)]:
            pipe.close()
        for process in [*(process for process, _ in running.values()), *(process for _, process in idle)]:
            process.join(_GRACE_SECONDS)
            process.kill()


def _start_worker() -> tuple[Connection, BaseProcess]:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs,), daemon=True)
    process.start()
    theirs.close()
    return ours, process


def _serve(pipe: Connection) -> None:
    if not os.environ.get("SNOW_CURVATURE_VERBOSE"):
        silence = os.open(os.devnull, os.O_WRONLY)
        os.dup2(silence, 1)  # Blender's C code writes to the descriptors, past sys.stdout
        os.dup2(silence, 2)
        # The stream of a Windows console fails once its descriptor is something else.
        sys.stdout = sys.stderr = os.fdopen(silence, "w", encoding="utf-8")
    tolerate_any_encoding()  # Blender's importers and exporters print names
    # Unwinding, rather than dying at once, removes a half-written temporary file.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    try:
        while True:
            task = pipe.recv()
            pipe.send(_attempt(task, _reporter(pipe)))
    except (EOFError, ConnectionError, KeyboardInterrupt):
        return


def _reporter(pipe: Connection) -> Callable[[float], None]:
    sent = 0.0

    def report(share: float) -> None:
        nonlocal sent
        if abs(share - sent) >= _PROGRESS_STEP:
            pipe.send(sent := share)

    return report


def _attempt(task: Task, report: Callable[[float], None]) -> Outcome:
    name = task.name
    try:
        if task.works_in_windows:
            from .windows import compute_tile, read_tile

            return compute_tile(task, report) if task.tile else read_tile(task, report)
        from .actions import perform

        return perform(task)
    except ImportError as error:
        what = f"the Python package {error.name}" if task.works_in_windows else "Blender's bpy module"
        return Outcome(task, error=f"{name}: {what} could not be loaded ({error})")
    except MemoryError:
        return Outcome(task, error=f"{name}: the memory ran out; use fewer --jobs, or for terrain --max-vertices")
    except Exception as error:
        if os.environ.get("SNOW_CURVATURE_VERBOSE"):
            sys.excepthook(type(error), error, error.__traceback__)
        cause = str(error).strip() or type(error).__name__
        return Outcome(task, error=cause if isinstance(error, FileError) else f"{name}: {cause}")
