"""The `snow-curvature` command. Blender runs in worker processes, where it can neither chatter nor crash this one."""

import sys
from collections.abc import Sequence

from .command.arguments import PROGRAM, parse_arguments
from .command.pool import run_tasks
from .command.tasks import plan_tasks


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0 if all went well, 1 if a file failed, 2 for wrong arguments."""
    try:
        options = parse_arguments(arguments)
        tasks = plan_tasks(options)
    except ValueError as error:
        _print_error(str(error))
        return 2
    failed = False
    for outcome in run_tasks(tasks, 1):
        if outcome.error:
            failed = True
            _print_error(outcome.error)
        else:
            print(outcome.message)
    return int(failed)


def run() -> None:
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)


def _print_error(message: str) -> None:
    print(f"{PROGRAM}: {' '.join(message.splitlines())}", file=sys.stderr)
