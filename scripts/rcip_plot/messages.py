"""What the user is told."""

import difflib
import sys
from typing import Iterable


class PlotError(Exception):
    """A mistake in the command or the file, worded for one line."""


def note(text: str) -> None:
    print(f"rcip-plot: {text}", file=sys.stderr)


def unknown(what: str, given: str, known: Iterable[str]) -> PlotError:
    names = list(known)
    by_lower_case = {name.lower(): name for name in names}
    close = difflib.get_close_matches(given.lower(), by_lower_case, n=1)
    if close:
        return PlotError(f"no {what} '{given}'; did you mean '{by_lower_case[close[0]]}'?")
    listed = ", ".join(names[:12]) + (", ..." if len(names) > 12 else "")
    return PlotError(f"no {what} '{given}'; the file has {listed or 'none'}")


def number_text(value: complex, digits: int = 6) -> str:
    if value.imag == 0:
        return f"{value.real:.{digits}g}"
    return f"{value.real:.{digits}g}{value.imag:+.{digits}g}i"


def literal(text: str) -> str:
    """Keeps matplotlib from reading text between dollar signs as mathematics."""
    return text.replace("$", r"\$")
