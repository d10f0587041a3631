#!/usr/bin/python3
"""Write the polynomial tables of src/special/hankel.c and the reference values of its test.

Run from the top of the checkout; needs mpmath and clang-format.
"""

import subprocess
from pathlib import Path
from typing import Any, Callable

import mpmath as mp

Function = Callable[[Any], Any]

mp.mp.dps = 60
TRUNCATION = mp.mpf("3e-17")
# Name, largest argument, and the point in x² about which the polynomials are expanded.
SERIES = [("TINY", 0.125, 0), ("SMALL", 1.5, 0), ("MODERATE", 5, 12.5)]
# Name and smallest argument.
WAVES = [("NEAR", 4, 1 / 32), ("MIDDLE", 9, 0), ("FAR", 30, 0)]


def fit(functions: list[Function], end: Any, centre: float = 0) -> list[list[Any]]:
    """Interpolate on [0, end] at Chebyshev points, with as few terms as reach TRUNCATION.

    Returns the coefficients of each function in descending powers of t - centre.
    """
    terms = 3
    while True:
        nodes = [end * mp.cospi((k + 0.5) / mp.mpf(2 * terms)) ** 2 for k in range(terms)]
        powers = mp.matrix([[(t - centre) ** n for n in reversed(range(terms))] for t in nodes])
        fits = [list(mp.lu_solve(powers, [f(t) for t in nodes])) for f in functions]
        ends = (end * mp.mpf("1e-8"), mp.mpf(end))
        errors = [mp.polyval(c, t - centre) - f(t) for c, f in zip(fits, functions) for t in ends]
        if mp.norm(errors, mp.inf) < TRUNCATION:
            return fits
        terms += 1


def series_part(order: int, second_kind: bool) -> Function:
    """J_n, or Y_n without its logarithm and pole, divided by x^n, as a function of x²."""

    def part(square: Any) -> Any:
        x = mp.sqrt(square)
        value = mp.besselj(order, x)
        if second_kind:
            value = mp.bessely(order, x) - 2 / mp.pi * (mp.log(x) * value - order / x)
        return value / x**order

    return part


def wave_part(order: int, imaginary: bool) -> Function:
    """P or xQ in H_n = (P + iQ) exp(i(x - nπ/2 - π/4))/√x, as a function of 1/x²."""

    def part(inverse_square: Any) -> Any:
        x = 1 / mp.sqrt(inverse_square)
        value = mp.hankel1(order, x) * mp.sqrt(x) * mp.expj(mp.pi * (2 * order + 1) / 4 - x)
        return value.imag * x if imaginary else value.real

    return part


def array(name: str, values: list[Any]) -> str:
    """A C array of doubles."""
    return f"static const double {name}[] = {{{', '.join(repr(float(v)) for v in values)}}};\n"


def expansion(name: str, limit: float, centre: float, fits: list[list[Any]]) -> str:
    """The four polynomials of one range, one after the other, and their descriptor."""
    fields = f"{limit}, {centre}, {len(fits[0])}, {name}_TERMS"
    return (
        array(f"{name}_TERMS", sum(fits, []))
        + f"static const hankel_range {name} = {{{fields}}};\n"
    )


def hankel_tables() -> list[str]:
    """The declarations of hankel_tables.h."""
    parts = [(order, second) for order in (0, 1) for second in (False, True)]
    tables = [
        "typedef struct {\ndouble limit, centre;\nint terms;\n"
        "const double *coefficients; /* four polynomials, in descending powers */\n"
        "} hankel_range;\n"
    ]
    for name, limit, centre in SERIES:
        fits = fit([series_part(*part) for part in parts], mp.mpf(limit) ** 2, centre)
        tables.append(expansion(f"SERIES_{name}", limit, centre, fits))
    for name, limit, centre in WAVES:
        functions = [wave_part(*part) for part in parts]
        # Q is divided by x when it is used, so its fit may err by that much more.
        weights = [1, limit, 1, limit]
        fits = fit([scaled(f, w) for f, w in zip(functions, weights)], mp.mpf(limit) ** -2, centre)
        fits = [[c * w for c in row] for row, w in zip(fits, weights)]
        tables.append(expansion(f"WAVE_{name}", limit, centre, fits))
    sine, cosine = fit([lambda t: mp.sinc(mp.sqrt(t)), lambda t: mp.cos(mp.sqrt(t))], 2.47)
    high = mp.floor(mp.pi * 2**28) / 2**28
    return tables + [array("SINE", sine), array("COSINE", cosine),
                     array("PI_PARTS", [high, mp.pi - high])]


def scaled(function: Function, divisor: float) -> Function:
    """The function divided by a constant."""
    return lambda t: function(t) / divisor


def logarithm_table() -> list[str]:
    """(2 atanh(s) - 2s)/s³ in s², for s = (m - 1)/(m + 1) and m within √2 of 1."""
    end = (3 - 2 * mp.sqrt(2)) ** 2
    weight = 100  # the polynomial is multiplied by s³ < 1/100
    (terms,) = fit([scaled(lambda t: 2 * (mp.atanh(mp.sqrt(t)) / mp.sqrt(t) - 1) / t, weight)], end)
    return [array("LOGARITHM", [c * weight for c in terms])]


def reference_values() -> list[str]:
    """Rows of x, J0, Y0, J1, Y1 and Y1 + 2/(πx), the ends of every range among them."""
    points = [10.0**e for e in (-300, -150, -100, -50, -20, -10, -6, -4, -3, 6, 7, 10, 15, 100)]
    points += [float(f"{10 ** (k / 12):.3g}") for k in range(-24, 61)]
    points += [limit * side for _, limit, _ in SERIES + WAVES for side in (1 - 2**-9, 1 + 2**-9)]
    rows = []
    for x in sorted(points):
        with mp.workdps(700 if x < 1e-3 else 150):
            row = [x] + [f(n, x) for n in (0, 1) for f in (mp.besselj, mp.bessely)]
            row.append(row[-1] + 2 / (mp.pi * x))
        rows.append("{" + ", ".join(repr(float(v)) for v in row) + "}")
    return [f"static const double HANKEL_REFERENCE[][6] = {{{', '.join(rows)}}};\n"]


def write_header(path: str, declarations: list[str]) -> None:
    """Write a formatted header with an include guard."""
    guard = "RCIP_" + path.removeprefix("src/").replace("/", "_").replace(".", "_").upper()
    head = "/* Generated by scripts/hankel_tables.py with mpmath. */\n"
    head += f"#ifndef {guard}\n#define {guard}\n"
    Path(path).write_text("\n".join([head, *declarations, "#endif\n"]), encoding="utf-8")
    subprocess.run(["clang-format", "-i", path], check=True)


if __name__ == "__main__":
    write_header("src/special/hankel_tables.h", hankel_tables())
    write_header("src/special/logarithm_table.h", logarithm_table())
    write_header("tests/special/hankel_reference.h", reference_values())
