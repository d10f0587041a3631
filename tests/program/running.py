"""Jobs and helpers for tests that watch, stop or kill a run."""

import contextlib
import os
import pathlib
import time

import h5py
import numpy as np

PATIENCE = 120


def channel_sweep(count):
    """`count` operators of about a millisecond each, with two right-hand sides."""
    return f"""
sweep:
  k: {{from: 0.05, to: 20, count: {count}, spacing: log}}
equation: {{type: bgkw, knudsen: k}}
rhs: [couette, poiseuille]
outputs:
  u: {{velocity: [0.5, 0.25, 0.1]}}
  Q: flow_rate
"""


# No test waits for the end of this one.
ENDLESS_SWEEP = channel_sweep(30000)


def mesh_sweep(panels):
    """A case for each panel count. One of 900 panels takes far longer than a test waits."""
    return f"""
sweep:
  n: {list(panels)}
equation: {{type: bgkw, knudsen: 1}}
solver: {{panels: n}}
rhs: couette
outputs: {{Q: flow_rate}}
"""


def wait_until(condition, what="a condition"):
    """Polls less often as the wait grows, to leave the cores to what it waits for."""
    start = time.monotonic()
    while not condition():
        waited = time.monotonic() - start
        assert waited < PATIENCE, f"gave up waiting for {what}"
        time.sleep(0.01 + min(waited / 20, 0.2))


def finished_count(path):
    if not path.exists():
        return 0
    with h5py.File(path, "r") as file:
        return np.count_nonzero(file["status"][()])


def start_sweep(rcip, job, *arguments, finished=1, **options):
    """Starts a run into out.h5, and returns once that many cases are marked finished."""
    process = rcip.start("run", rcip.job(job), "-o", "out.h5", *arguments, **options)

    def has_progressed():
        assert process.poll() is None, process.communicate()
        return finished_count(rcip.folder / "out.h5") >= finished

    wait_until(has_progressed)
    return process


def process_fields(pid):
    """The state and the parent from /proc; None once the process has gone."""
    with contextlib.suppress(OSError):
        state, parent = pathlib.Path(f"/proc/{pid}/stat").read_text().rsplit(")")[-1].split()[:2]
        return state, int(parent)
    return None


def rank_pids(launcher):
    """The children of an mpirun that the test has started, oldest first."""
    pids = sorted(int(name) for name in os.listdir("/proc") if name.isdigit())
    return [pid for pid in pids if (process_fields(pid) or ("", 0))[1] == launcher.pid]


def has_ended(pid):
    return (process_fields(pid) or ("Z", 0))[0] == "Z"


def timing_totals(run):
    """The first line of --timings, as numbers by name."""
    line = next(line for line in run.stdout.splitlines() if line.startswith("timing ranks="))
    return {name: float(value) for name, value in (word.split("=") for word in line.split()[1:])}


def assert_same_results(actual, expected, names, where=..., tolerance=1e-14):
    for name in names:
        scale = np.nanmax(np.abs(expected[name]))
        np.testing.assert_allclose(
            actual[name][where], expected[name][where], rtol=tolerance, atol=1e-16 * scale
        )
