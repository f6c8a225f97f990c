"""The report as one HTML page that needs no other file."""

from importlib.resources import files

from tussis.formats.report import charts, svg
from tussis.study.results.conventions import start_of
from tussis.study.results.counts import Counts
from tussis.study.results.report import Report
from tussis.study.wording import counted, figure, length, percent


def _rate(counts: Counts | None) -> str:
    """Write the coughs an hour, after ≥ if more coughs may still be confirmed."""
    if counts is None or counts.per_hour is None:
        return "n/a"
    at_least = "" if counts.is_final else "≥\N{NO-BREAK SPACE}"
    return f"{at_least}{counts.per_hour:,.1f}"


def _reviewed(counts: Counts) -> str:
    return percent(counts.reviewed / counts.signal if counts.signal else None)


def html(report: Report) -> str:
    import jinja2

    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"rate": _rate, "reviewed": _reviewed, "began": start_of}
    environment.filters |= {each.__name__: each for each in (counted, figure, length, percent)}
    environment.globals |= {"charts": charts, "width": svg.WIDTH}
    template = files("tussis").joinpath("resources/report.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(report=report)
