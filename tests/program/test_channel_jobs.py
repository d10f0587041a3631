"""The shipped channel jobs, from job file to result file."""

import numpy as np
from numpy.testing import assert_allclose

# u(0.5), P_xy and Q at k = 0.003, 1 and 100, from Jiang and Luo, J. Comput. Phys. 316 (2016), as
# Helsing and Jiang's Tables 1 to 3 quote them. They are good to about 1e-14.
PUBLISHED = {
    0: (4.978915352789693e-01, -1.490909702131201e-03, 1.242445655299172e-01),
    5: (2.518613399894732e-01, -1.694625753368226e-01, 5.804708735555459e-02),
    12: (1.343072948081877e-02, -2.796682147138912e-01, 3.226757181742400e-03),
}

MIXED_DATA = """
sweep:
  k: [0.002, 0.4]
equation: {type: bgkw, knudsen: k}
rhs: [couette, poiseuille, (0.5 - x)^-0.5, exp(30i*x)]
outputs:
  u: {velocity: [-0.5, 0.1, 0.499]}
  Q: flow_rate
"""


def test_the_couette_job_gives_the_published_tables(rcip):
    run = rcip.run(rcip.root / "jobs/couette.yaml")
    results = np.column_stack([run["u"], run["Pxy"], run["Q"]])
    assert results.shape == (13, 3)
    for row, expected in PUBLISHED.items():
        assert_allclose(results[row], expected, rtol=1.5e-14)


def test_the_three_flows_show_knudsens_minimum_and_the_usual_rates(rcip):
    run = rcip.run(rcip.root / "jobs/channel-flows.yaml")
    rates = 4 * run["Q"]
    assert abs(run["k"][12] - 1) < 1e-14
    assert np.argmin(rates[:, 1]) == 12
    assert_allclose(rates[12, 1:], [1.5387, 0.2949], atol=5e-5)
    assert np.all(np.diff(run["u"][:, 0], axis=-1) > 0)
    assert np.all(run["Pxy"][:, 1:] == 0)


def test_a_team_of_ranks_gives_the_results_of_one(rcip):
    alone = rcip.run(MIXED_DATA, output="alone.h5")
    team = rcip.run(MIXED_DATA + "solver: {method: scalapack, ranks_per_case: 2}\n", ranks=2)
    for name in ("u", "Q"):
        assert_allclose(team[name], alone[name], rtol=1e-13)
