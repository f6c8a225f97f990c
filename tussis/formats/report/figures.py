"""Changes, ratios and shares as a report writes them, each with a sign for what it rests on."""

from collections.abc import Callable

from tussis.study.results.effects import (
    Effect,
    Ratio,
    Share,
)
from tussis.study.results.report import Report
from tussis.study.results.visits import Endpoint, Footing

# What follows a figure that is worked out from counts of this footing.
SIGNS = {
    Footing.UNFINISHED: "‡",
    Footing.LOWER_BOUND: "†",
    Footing.ESTIMATE: "°",
    Footing.EXACT: "",
}
_WIDEST = 11.0
_MEANINGS = {
    Footing.ESTIMATE: "rests on confirmed coughs, whose misses a Check has estimated",
    Footing.LOWER_BOUND: "rests on a lower bound that nobody has checked, so may be off either way",
    Footing.UNFINISHED: "rests on a count that is not final",
}


def signed(change: float) -> str:
    """Write a change in percent, with its sign. Only a fall to nothing is written as 100%."""
    return f"{max(change, -99) if change > -100 else change:+z,.0f}%".replace("-", "\N{MINUS SIGN}")


def _with_limits(found: Ratio, footing: Footing, write: Callable[[float], str]) -> str:
    estimate = write(found.estimate) + SIGNS[footing]
    if found.low is None or found.high is None:
        return estimate
    # From two or three subjects, a limit can have a dozen digits.
    is_wide = found.high > _WIDEST > found.estimate
    high = f"over {write(_WIDEST)}" if is_wide else write(found.high)
    return f"{estimate} ({write(found.low)} to {high})"


def change(found: Ratio, footing: Footing = Footing.EXACT) -> str:
    return _with_limits(found, footing, lambda each: signed(100 * (each - 1)))


def ratio(found: Ratio, footing: Footing) -> str:
    return _with_limits(found, footing, "{:,.2f}".format)


def share(found: Share, footing: Footing, *, limits: bool = False) -> str:
    if not found.of:
        return "n/a"
    more = "{:.0%} to {:.0%}".format(*found.limits) if limits else f"{found.number / found.of:.0%}"
    return f"{found.number} of {found.of}{SIGNS[footing]} ({more})"


def title(effect: Effect) -> str:
    awake = "awake" if effect.endpoint is Endpoint.AWAKE else "all hours"
    return f"{effect.group}, {awake}" if effect.group else awake.capitalize()


def legend(report: Report) -> str:
    """Explain the signs that the report's figures have."""
    used = {visit.footing for visit in report.visits} if report.effects else set()
    return " ".join(f"{SIGNS[key]} {words}." for key, words in _MEANINGS.items() if key in used)
