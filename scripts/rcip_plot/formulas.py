"""Formulas are evaluated by `rcip eval`, so they mean what they mean in a job."""

import os
import pathlib
import shutil
import subprocess
import sys
import tempfile
from typing import Mapping

import numpy as np

from .messages import PlotError, number_text
from .results import Array


def find_program() -> str:
    """Beside this command or its target, in the checkout's build folder, or on the path."""
    command = pathlib.Path(sys.argv[0]).absolute()
    folders = [command.parent, command.resolve().parent, command.resolve().parents[1] / "build"]
    path = os.pathsep.join([*map(str, folders), os.environ.get("PATH", "")])
    program = shutil.which("rcip", path=path)
    if program is None:
        raise PlotError("formulas need the rcip program, which is not on the path")
    return program


def evaluate(formula: str, job: str, names: Mapping[str, Array]) -> Array:
    """The formula, which may use the job's definitions, on arrays that broadcast."""
    columns = np.broadcast_arrays(*names.values())
    rows = zip(*([number_text(value, 17) for value in c.ravel().tolist()] for c in columns))
    table = "".join(" ".join(row) + "\n" for row in [names, *rows])
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", suffix=".yaml") as job_file:
        job_file.write(job)
        job_file.flush()
        done = subprocess.run(
            [find_program(), "eval", "--", formula, *([job_file.name] if job else [])],
            input=table, capture_output=True, encoding="utf-8", errors="replace", check=False,
        )
    if done.returncode != 0:
        raise PlotError(f"in '{formula}': {done.stderr.strip().removeprefix('rcip: ')}")
    parts = np.array(done.stdout.split(), dtype=float)
    return parts.view(complex).reshape(columns[0].shape if columns else ())
