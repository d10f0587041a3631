#!/usr/bin/python3
"""Writes the values that test the channel flows, by analytical discrete ordinates.

    scripts/channel_values.py > tests/equations/channel_values.h

The method shares nothing with the solver. With τ = x/k, the kinetic equation μ ψ' + ψ = u,
u = ∫ exp(−μ²) ψ dμ/√π, is discretised in the molecular speed μ only. Its solutions are then
exactly the modes ψ = exp(−τ/ν) ν/(ν − μ) and polynomials, fitted to what leaves the walls.
"""

import random
from dataclasses import dataclass
from typing import Any

import mpmath as mp
import numpy as np

Real = Any
ROUND_KNUDSEN = [1e-6, 1e-5, 1e-4, 1e-3, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 2.0, 3.0, 5.0, 7.0,
                 10.0, 30.0, 100.0, 1e3, 1e4, 1e6]
POINTS = [0.5, 0.25, 0.499]


@dataclass
class Ordinates:
    speeds: list[Real]
    variance: Real  # of the speeds: 1/2 but for the error of the rule
    lengths: list[Real]  # ν


def find_length(squares: list[Real], strengths: list[Real], j: int) -> Real:
    """The root of Σ w μ²/(ν² − μ²) between speeds j and j + 1."""
    low, high = squares[j], squares[j + 1]
    others = [i for i in range(len(squares)) if i not in (j, j + 1)]

    def improved(t: Real) -> Real:
        """With the other terms frozen at t, the equation is a quadratic."""
        square = low + t * (high - low)
        rest = mp.fsum(strengths[i] / (square - squares[i]) for i in others) * (high - low)
        linear = strengths[j] + strengths[j + 1] - rest
        return 2 * strengths[j] / (linear + mp.sqrt(linear**2 + 4 * rest * strengths[j]))

    guess = improved(0.5)
    root = mp.findroot(lambda t: improved(t) - t, (guess, improved(guess)))
    return mp.sqrt(low + root * (high - low))


def make_ordinates() -> Ordinates:
    """The trapezoidal rule in t, where ln μ = t − exp(−24 − t)."""
    steps = [mp.mpf(j) / 10 for j in range(-275, 20)]
    speeds = [mp.exp(t - mp.exp(-24 - t)) for t in steps]
    weights = [mu * mp.exp(-mu * mu) * (1 + mp.exp(-24 - t)) for t, mu in zip(steps, speeds)]
    squares = [mu * mu for mu in speeds]
    strengths = [w * square for w, square in zip(weights, squares)]
    lengths = [find_length(squares, strengths, j) for j in range(len(speeds) - 1)]
    return Ordinates(speeds, mp.fsum(strengths) / mp.fsum(weights), lengths)


def solve_refined(rows: list[list[Real]], data: list[Real]) -> list[Real]:
    """Elimination in double precision, corrected with residuals in full precision."""
    rounded = np.array(rows, dtype=float)
    scales = 1 / np.abs(rounded).max(axis=0)
    solution = [mp.mpf(0)] * len(data)
    for _ in range(8):
        residual = [value - mp.fdot(row, solution) for row, value in zip(rows, data)]
        if mp.norm(residual) < 1e-32 * mp.norm(data):
            return solution
        step = scales * np.linalg.solve(rounded * scales, np.array(residual, dtype=float))
        solution = [value + float(change) for value, change in zip(solution, step)]
    raise SystemExit("the refinement does not converge")


def flow_values(ordinates: Ordinates, flow: str, k: Real) -> list[Real]:
    """The velocity at POINTS, the flow rate and the stress."""
    wall, variance = 1 / (2 * k), ordinates.variance
    is_odd = flow == "couette"
    parity = -1 if is_odd else 1
    curvature = -k / (4 * variance) if flow == "poiseuille" else 0
    across = [parity * mp.exp(-2 * wall / nu) for nu in ordinates.lengths]
    rows, data = [], []
    for mu in ordinates.speeds:
        modes = [nu / (nu - mu) + far * nu / (nu + mu)
                 for nu, far in zip(ordinates.lengths, across)]
        rows.append([*modes, wall + mu if is_odd else 1])
        leaving = {"couette": 0.5, "poiseuille": -k / 2}.get(flow, k * (mu * mu - variance) / 2)
        data.append(leaving - curvature * ((wall + mu) ** 2 + mu * mu))
    *amplitudes, bulk = solve_refined(rows, data)

    def velocity(tau: Real) -> Real:
        modes = [mp.exp((tau - wall) / nu) + parity * mp.exp(-(tau + wall) / nu)
                 for nu in ordinates.lengths]
        return mp.fdot(amplitudes, modes) + bulk * (tau if is_odd else 1) + curvature * tau * tau

    integrals = [-nu * mp.expm1(-wall / nu) * (1 + parity * mp.exp(-wall / nu))
                 for nu in ordinates.lengths]
    flow_rate = mp.fdot(amplitudes, integrals) + bulk * wall * (wall / 2 if is_odd else 1)
    flow_rate += curvature * wall**3 / 3
    return [*(velocity(x / k) for x in POINTS), k * flow_rate, -bulk * variance if is_odd else 0]


def main() -> None:
    mp.mp.dps = 70
    generator = random.Random(2)
    between = [10 ** generator.uniform(-2.5, 2) for _ in range(12)]
    between += [10 ** generator.uniform(low, low + 1) for low in (-6, -5, -4, 2, 3, 4, 5)]
    ordinates = make_ordinates()
    print("/* Made by scripts/channel_values.py. For each Knudsen number, and for Couette,")
    print(" * Poiseuille and thermal creep flow: u(0.5), u(0.25), u(0.499), flow rate, stress. */")
    print("// clang-format off")
    print("static const struct {\n    double knudsen, flows[3][5];\n} channel_values[] = {")
    for k in sorted(ROUND_KNUDSEN + [float(f"{k:.4g}") for k in between]):
        print(f"    {{{k!r}, {{")
        for flow in ("couette", "poiseuille", "thermal-creep"):
            texts = [repr(float(value)) for value in flow_values(ordinates, flow, mp.mpf(k))]
            print(f"        {{{', '.join(texts[:3])},\n         {', '.join(texts[3:])}}},")
        print("    }},", flush=True)
    print("};")


if __name__ == "__main__":
    main()
