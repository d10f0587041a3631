"""Results do not depend on ranks and threads, and every rank computes."""

import os

import numpy as np
import pytest
from running import assert_same_results, channel_sweep, timing_totals

MANY_RIGHT_HAND_SIDES = """
sweep:
  a: {from: 1, to: 2, count: 3000}
equation: {type: bgkw, knudsen: 0.5}
rhs: a*x
outputs:
  Q: flow_rate
  u: {velocity: [0.5]}
"""

SQUARE = """
sweep:
  alpha: [0.2, 0.5, 0.7]
  lam: [0.3, 0.5+0.1i, -0.4]
boundary:
  - polygon: [0, 1, 1+1i, 1i]
equation: {type: laplace-transmission, lambda: lam}
rhs: abs(z)^-alpha
outputs:
  q: {moment: x}
  U: {field: [0.5+0.25i, 2]}
"""


@pytest.mark.parametrize(
    "job, outputs, ranks",
    [(channel_sweep(1), ["u", "Q"], 4), (channel_sweep(40), ["u", "Q"], 3), (SQUARE, "qU", 2)],
    ids=["more ranks than cases", "channel", "square"],
)
def test_ranks_and_threads_change_nothing(rcip, job, outputs, ranks):
    alone = rcip.run(job, output="alone.h5")
    assert_same_results(rcip.run(job, output="ranks.h5", ranks=ranks), alone, outputs)
    assert_same_results(rcip.run(job, output="threads.h5", threads=2), alone, outputs)


def test_one_operator_spreads_over_all_ranks(rcip):
    run = rcip.run(MANY_RIGHT_HAND_SIDES, "--timings", ranks=2)
    totals = timing_totals(run)
    assert totals["cases"] == 3000 and totals["fewest_cases"] > 0
    np.testing.assert_allclose(run["Q"], run["a"] * run["Q"][0], rtol=1e-14)


def test_teams_that_do_not_divide_the_ranks(rcip):
    alone = rcip.run(SQUARE, output="alone.h5")
    job = SQUARE + "solver: {method: scalapack, ranks_per_case: 2}\n"
    teams = rcip.run(job, "--timings", ranks=5)
    assert "2 groups" in teams.stderr
    assert timing_totals(teams)["cases"] == 9
    assert_same_results(teams, alone, "qU", tolerance=1e-12)


def test_ranks_share_the_cores_unless_told(rcip):
    cores = sorted(os.sched_getaffinity(0))[:2]
    run = rcip.run(
        channel_sweep(1), ranks=2, threads=None, preexec_fn=lambda: os.sched_setaffinity(0, cores)
    )
    first_line = run.stderr.splitlines()[0]
    assert "2 ranks, 1 thread per rank" in first_line and "warning" not in first_line


def test_the_first_line_warns_of_threads_squeezed_onto_one_core(rcip):
    core = [min(os.sched_getaffinity(0))]
    run = rcip.run(
        channel_sweep(1),
        threads=2,
        env={"RCIP_SIMD": "portable"},
        preexec_fn=lambda: os.sched_setaffinity(0, core),
    )
    first_line = run.stderr.splitlines()[0]
    assert "1 rank, 2 threads per rank, portable" in first_line
    assert "squeezes 2 threads onto 1 core" in first_line


@pytest.mark.parametrize("arguments", [["run", "job.yaml"], ["check", "job.yaml"], ["walk"]])
def test_mistakes_print_once_under_mpirun(rcip, arguments):
    rcip.job(channel_sweep(2) + "walk: 1\n")
    done = rcip(*arguments, ranks=3)
    assert done.returncode == 2
    assert done.stderr.count("'walk'") == 1
    assert os.listdir(rcip.folder) == ["job.yaml"]
