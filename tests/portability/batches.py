"""Run a compiler over many sources, many to a process, since starting one costs more than a shader does."""

import os
import shutil
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

_BATCH_SIZE = 100


def in_batches(compile_batch, sources):
    """Each source's errors. `compile_batch(sources, folder)` returns a list of errors per source."""

    def errors_of(batch):
        with tempfile.TemporaryDirectory(prefix="snow-shaders-") as folder:
            return compile_batch(batch, Path(folder))

    distinct = list(dict.fromkeys(sources))
    batches = [distinct[start : start + _BATCH_SIZE] for start in range(0, len(distinct), _BATCH_SIZE)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return dict(zip(distinct, (errors for batch in pool.map(errors_of, batches) for errors in batch), strict=True))


def run(tool, package, arguments, folder):
    if not shutil.which(tool):
        raise RuntimeError(f"{tool} is missing, so the shaders are unchecked; Debian has it in {package}")
    done = subprocess.run([tool, *arguments], cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    return done.returncode, done.stdout


def quoted(message, text, line_number):
    lines = text.splitlines()
    return f"{message.strip()}  | {lines[min(int(line_number), len(lines)) - 1].strip()}"
