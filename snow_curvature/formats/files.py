"""Errors that name their file, and writing that leaves either the old file or the whole new one."""

import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

FilePath = str | os.PathLike[str]
_PAUSES = (0.05, 0.2, 0.5)  # in seconds, between attempts to replace a file


class FileError(ValueError):
    def __init__(self, path: FilePath, cause: object) -> None:
        super().__init__(f"{os.fspath(path)}: {cause}")
        self.cause = cause


@contextmanager
def naming(path: FilePath) -> Iterator[None]:
    """Turn failures inside into a FileError for this path."""
    try:
        yield
    except FileError:
        raise
    except OSError as error:
        raise FileError(path, error.strerror or error) from error
    except ValueError as error:
        raise FileError(path, error) from error
    except RuntimeError as error:
        raise FileError(path, cause_of(error)) from error


def cause_of(error: RuntimeError) -> str:
    """Return the line that matters in the error of one of Blender's operators, which may hold a whole traceback."""
    lines = [line for line in str(error).strip().splitlines() if line.strip() and not line.startswith("Location")]
    return lines[-1].removeprefix("Error: ") if lines else "unknown error"


def identity(path: FilePath) -> object:
    """Return a key that is equal for two names of one file, also where the file system ignores case."""
    with suppress(OSError):
        status = os.stat(path)
        if status.st_ino:  # some network drives number no files
            return status.st_dev, status.st_ino
    return os.path.realpath(path)


def check_destination(path: FilePath) -> None:
    """Fail early, before long work, where writing is sure to fail."""
    target = Path(path).resolve()
    with naming(path):
        if target.exists() and not target.is_file():
            raise ValueError("is a folder, not a file" if target.is_dir() else "is not a regular file")
        if not target.parent.is_dir():
            raise ValueError(f"the folder {target.parent} does not exist")
        if not os.access(target.parent, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
            raise ValueError("no permission to write there")


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Yield a temporary path with the same extension, which atomically takes the place of `path` if all goes well."""
    check_destination(path)
    target = Path(path).resolve()
    temporary = target.with_name(f".snow-{secrets.token_hex(6)}{target.suffix}")
    with naming(path):
        try:
            yield temporary
            with temporary.open("rb+") as written:
                os.fsync(written.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            _replace(temporary, target)
        finally:
            with suppress(OSError):
                temporary.unlink()


def _replace(temporary: Path, target: Path) -> None:
    """Rename the temporary file onto the target, with a few retries.

    Windows refuses while either file is open: briefly in a virus scanner, or for good in a spreadsheet.
    """
    for pause in (0, *_PAUSES):
        time.sleep(pause)
        with suppress(PermissionError):
            os.replace(temporary, target)
            return
    raise ValueError("no permission to replace it; if another program has it open, close it there")
