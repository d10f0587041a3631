#!/usr/bin/python3
"""Writes the tables behind src/special/abramowitz.c, or the values that test it.

    scripts/abramowitz_tables.py tables > src/special/abramowitz_tables.h
    scripts/abramowitz_tables.py values > tests/special/abramowitz_values.h

The tables come from the series at zero and from quadrature of the defining integral, and the test
values from mpmath's Meijer G-function.
"""

import argparse
import random
from typing import Any

import mpmath as mp

Real = Any
ORDERS = range(-1, 3)
SERIES_LIMIT = 0.5
SERIES_TERMS = 16
FIT_TERMS = 26
FIT_LIMIT = 8000  # every order underflows before this
FIT_POLE = 0.75


def series(order: int, terms: int) -> tuple[list[Real], list[Real]]:
    """The a and b of J_n = Σ (a_j ln x + b_j) x^j: residues of Γ(s) Γ((n + 1 + s)/2) x^-s / 2."""
    logs, plain = [], []
    for j in range(terms):
        residue = (-1) ** j / mp.factorial(j)
        m, is_odd = divmod(j - order - 1, 2)
        if m < 0 or is_odd:
            logs.append(mp.mpf(0))
            plain.append(residue * mp.gamma(mp.mpf(order + 1 - j) / 2) / 2)
        else:
            residue *= (-1) ** m / mp.factorial(m)
            logs.append(-residue)
            plain.append(residue * (mp.digamma(j + 1) + mp.digamma(m + 1) / 2))
    return logs, plain


def by_quadrature(order: int, x: Real) -> Real:
    """The trapezoidal rule in ln t, where the integrand decays doubly exponentially."""
    step = mp.mpf(1) / 128
    nodes = (mp.exp(j * step) for j in range(int((mp.log(x) - 7) / step), int(4 / step)))
    return step * mp.fsum(t ** (order + 1) * mp.exp(-t * t - x / t) for t in nodes)


def fit_map() -> tuple[float, float]:
    """The p and q for which t = p/(z + FIT_POLE) − q covers [−1, 1], with z = (x/2)^(1/3)."""
    near, far = (1 / (mp.cbrt(mp.mpf(x) / 2) + FIT_POLE) for x in (SERIES_LIMIT, FIT_LIMIT))
    return float(2 / (near - far)), float((near + far) / (near - far))


def fit(order: int) -> list[Real]:
    """Coefficients in t of J_n exp(3z²)/zⁿ, from interpolation at Chebyshev points."""
    scale, shift = fit_map()

    def scaled(t: Real) -> Real:
        z = scale / (t + shift) - FIT_POLE
        return by_quadrature(order, 2 * z**3) * mp.exp(3 * z * z) / z**order

    nodes = [mp.cospi((j + mp.mpf(0.5)) / FIT_TERMS) for j in range(FIT_TERMS)]
    powers = mp.matrix([[t**j for j in range(FIT_TERMS)] for t in nodes])
    coefficients = list(mp.lu_solve(powers, [scaled(t) for t in nodes]))
    error = max(abs(mp.polyval(coefficients[::-1], t) / scaled(mp.mpf(t)) - 1) for t in (-1, 0, 1))
    if error > 2e-17:
        raise SystemExit(f"the fit of order {order} is off by {mp.nstr(error, 3)}")
    return coefficients


def print_table(declaration: str, rows: list[list[Real]]) -> None:
    print(f"static const double {declaration} = {{")
    for row in rows:
        texts = [repr(float(value)) for value in row]
        lines = [", ".join(texts[j:j + 3]) for j in range(0, len(texts), 3)]
        print("    {" + ",\n     ".join(lines) + "},")
    print("};")


def print_tables() -> None:
    mp.mp.dps = 40
    scale, shift = fit_map()
    print(f"#define FIT_TERMS {FIT_TERMS}\n#define FIT_LIMIT {FIT_LIMIT}.0")
    print(f"#define FIT_POLE {FIT_POLE}\n#define FIT_SCALE {scale!r}\n#define FIT_SHIFT {shift!r}")
    pairs = [series(order, SERIES_TERMS) for order in ORDERS]
    print_table(f"log_series_table[4][{SERIES_TERMS}]", [pair[0] for pair in pairs])
    print_table(f"plain_series_table[4][{SERIES_TERMS}]", [pair[1] for pair in pairs])
    print_table("fit_table[4][FIT_TERMS]", [fit(order) for order in ORDERS])


def by_meijer(x: Real) -> list[Real]:
    return [
        mp.meijerg([[], []], [[0, 0.5, (order + 1) / 2], []], x * x / 4) / (2 * mp.sqrt(mp.pi))
        for order in range(-2, 3)
    ]


def print_values() -> None:
    mp.mp.dps = 30
    generator = random.Random(1)
    points = [1e-100, 1e-20, 1e-8, SERIES_LIMIT, SERIES_LIMIT + 1e-15, 7000.0]
    points += [10 ** generator.uniform(-4, 3.8) for _ in range(40)]
    points += [generator.uniform(0.2, 2) for _ in range(14)]
    print("/* x, then the orders from −2 to 2. */")
    print_table("abramowitz_values[][6]", [[x, *by_meijer(mp.mpf(x))] for x in sorted(points)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["tables", "values"])
    what = parser.parse_args().what
    print(f"/* Made by `scripts/abramowitz_tables.py {what}`. */\n// clang-format off")
    (print_tables if what == "tables" else print_values)()


if __name__ == "__main__":
    main()
