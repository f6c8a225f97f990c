"""The report as one HTML page that needs no other file."""

from importlib.resources import files

from tussis.formats.report import charts, svg
from tussis.study.results.conventions import start_of
from tussis.study.results.counts import Counts
from tussis.study.results.report import Report
from tussis.study.wording import counted, figure, length, percent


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


def html(report: Report) -> str:
    import jinja2

    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "rate": _rate,
        "reviewed": _reviewed,
        "coughs": _coughs,
        "share": _small_share,
        "began": start_of,
    }
    environment.filters |= {each.__name__: each for each in (counted, figure, length, percent)}
    environment.globals |= {"charts": charts, "width": svg.WIDTH}
    template = files("tussis").joinpath("resources/report.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(report=report)
