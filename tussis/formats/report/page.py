"""The report as one HTML page that needs no other file."""

from datetime import datetime
from importlib.resources import files

from tussis.formats.report import charts, figures, findings, svg
from tussis.formats.report.answer import answer
from tussis.study.records import Recording
from tussis.study.results.counts import Counts
from tussis.study.results.effects import ZERO_AS, contrasts_of
from tussis.study.results.report import Report
from tussis.study.results.summary import Summary
from tussis.study.results.visits import Endpoint, Visit
from tussis.study.spans import total
from tussis.study.wall_clock import WallClock
from tussis.study.wording import (
    clock,
    counted,
    figure,
    length,
    local_time,
    percent,
    quoted,
    time_of_day,
)


def _at_least(counts: Counts) -> str:
    return "≥\N{NO-BREAK SPACE}" if counts.is_lower_bound else ""


def _rate(counts: Counts | None) -> str:
    """Write the coughs an hour, after ≥ if there may be more coughs."""
    if counts is None or counts.per_hour is None:
        return "n/a"
    return f"{_at_least(counts)}{counts.per_hour:,.1f}"


def _coughs(counts: Counts) -> str:
    return f"{_at_least(counts)}{counts.coughs:,}"


def _small_share(share: float | None) -> str:
    return percent(share, 1 if share and share < 0.1 else 0)


def _reviewed(counts: Counts) -> str:
    return _small_share(counts.reviewed / counts.signal if counts.signal else None)


def _began(recording: Recording) -> datetime | None:
    return wall.began if (wall := WallClock.of(recording)) else None


def _when(seconds: float, summary: Summary) -> str:
    """Write a moment of a recording as the time of day, or without a clock as the time elapsed."""
    hour = next((h for h, _ in summary.hourly if seconds < h.span.end), summary.hourly[-1][0])
    if hour.begins is None:
        return clock(seconds, 0)
    into_it = seconds - hour.span.start + (0 if hour.span.start else summary.early)
    return time_of_day(3600 * hour.begins.hour + into_it)


def _change(visit: Visit, endpoint: Endpoint) -> str:
    if (change := visit.change(endpoint)) is None or visit.change_footing is None:
        return "baseline" if visit.is_baseline else "n/a"
    return figures.signed(change) + figures.SIGNS[visit.change_footing]


def _template(name: str) -> str:
    return files("tussis").joinpath(f"resources/report/{name}").read_text(encoding="utf-8")


def html(report: Report) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_template),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "rate": _rate,
        "reviewed": _reviewed,
        "coughs": _coughs,
        "share": _small_share,
        "began": _began,
        "when": _when,
        "change": _change,
    }
    words = (counted, figure, length, local_time, percent, quoted, total, contrasts_of)
    environment.filters |= {each.__name__: each for each in words}
    environment.globals |= {"charts": charts, "findings": findings, "width": svg.WIDTH}
    environment.globals |= {
        "figures": figures,
        "answer_of": answer,
        "Endpoint": Endpoint,
        "zero_as": ZERO_AS,
    }
    return environment.get_template("page.html").render(report=report)
