"""Nothing that is marked finished is lost or redone. RCIP_KILLS sets the number of kills."""

import contextlib
import os
import random
import signal
import time

import numpy as np
import pytest
from running import (
    ENDLESS_SWEEP,
    assert_same_results,
    channel_sweep,
    finished_count,
    has_ended,
    rank_pids,
    start_sweep,
    timing_totals,
    wait_until,
)

KILLS = int(os.environ.get("RCIP_KILLS", 4))
JOB = channel_sweep(600)
OUTPUTS = ["u", "Q"]


@pytest.fixture(scope="module")
def reference(module_rcip):
    run = module_rcip.run(JOB, "--timings")
    return module_rcip.read(run.path), timing_totals(run)["wall"]


def kill(process, victims, generator):
    """Returns once every rank has gone."""
    ranks = rank_pids(process)
    chosen = {
        "alone": [],
        "one rank": generator.sample(ranks, min(1, len(ranks))),
        "all": ranks,
        "launcher": [],
    }[victims]
    for pid in chosen:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
    if victims != "one rank":
        process.kill()
    process.communicate(timeout=60)
    wait_until(lambda: all(map(has_ended, ranks)))


def assert_kept(earlier, later):
    """A case that was computed again would have another `seconds`."""
    if earlier is not None:
        finished = earlier["status"] != 0
        for name in [*OUTPUTS, "status", "seconds"]:
            np.testing.assert_array_equal(later[name][finished], earlier[name][finished])


def test_seeded_kills_leave_finished_cases_intact(rcip, reference):
    expected, duration = reference
    generator = random.Random(7)
    job, path = rcip.job(JOB), rcip.folder / "out.h5"
    earlier = None
    for number in range(KILLS):
        victims = ["all", "one rank", "launcher", "alone"][number % 4]
        ranks = None if victims == "alone" else generator.choice([2, 3])
        process = rcip.start("run", job, "-o", path, ranks=ranks)
        assert "rank" in process.stderr.readline()
        # Squaring favours the early moments, when the file is created and opened.
        time.sleep(0.5 * duration * generator.random() ** 2)
        kill(process, victims, generator)
        if not path.exists():
            assert earlier is None
            continue
        found = rcip.read(path)
        assert set(np.unique(found["status"])) <= {0, 1}
        assert_same_results(found, expected, OUTPUTS, found["status"] == 1)
        assert_kept(earlier, found)
        earlier = found
        if found["status"].all() and number + 1 < KILLS:
            path.unlink()
            earlier = None

    pending = expected["status"].size - finished_count(path)
    run = rcip.run(job, "--timings", ranks=2)
    assert timing_totals(run)["cases"] == pending
    assert_kept(earlier, rcip.read(path))
    assert_same_results(rcip.read(path), expected, OUTPUTS)
    assert sorted(os.listdir(rcip.folder)) == ["job.yaml", "out.h5"]


def test_scattered_pending_cases_with_partial_data_are_completed(rcip):
    job = channel_sweep(20)
    expected = rcip.read(rcip.run(job).path)
    pending = np.random.default_rng(3).random(expected["status"].shape) < 0.4
    with rcip.open("out.h5", "r+") as file:
        for name, partial in [("status", 0), ("Q", 99), ("message", b"stale")]:
            values = file[name][()]
            values[pending] = partial
            file[name][...] = values
    earlier = rcip.read(rcip.folder / "out.h5")
    assert ",99," not in rcip("show", "out.h5", "--csv").stdout

    run = rcip.run(job, "--timings")
    assert timing_totals(run)["cases"] == pending.sum()
    assert_kept(earlier, rcip.read(run.path))
    assert_same_results(rcip.read(run.path), expected, OUTPUTS)
    assert (run["message"] == "").all()


def test_the_lock_lasts_as_long_as_any_rank_and_ranks_end_with_their_launcher(rcip):
    process = start_sweep(rcip, ENDLESS_SWEEP, ranks=2)
    first, last = rank_pids(process)
    process.send_signal(signal.SIGSTOP)  # or it would end the last rank at once
    os.kill(first, signal.SIGKILL)
    wait_until(lambda: has_ended(first))
    assert "another run" in rcip.run(ENDLESS_SWEEP, "--time-limit", "0:10", expect=3).stderr

    process.kill()
    start_sweep(rcip, ENDLESS_SWEEP, finished=finished_count(rcip.folder / "out.h5") + 500)
    assert has_ended(last)
