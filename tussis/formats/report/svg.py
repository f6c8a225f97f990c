"""Axes and shapes for small charts, in the part of SVG that browsers and Qt both draw."""

import base64
import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from html import escape

INK, FAINT, LINE, COUGH, OPEN, REVIEWED = (
    "#1c2430",
    "#5f6b7a",
    "#d5dae1",
    "#e8590c",
    "#1668cf",
    "#2b8a3e",
)
WIDTH = 680
_LEFT, _TOP, _RIGHT, _BOTTOM = 52, 26, 10, 44


def _step(extent: float) -> float:
    power = 10.0 ** math.floor(math.log10(extent / 4))
    return next(digit * power for digit in (1, 2, 5, 10) if extent / (digit * power) <= 5)


def _levels(low: float, high: float) -> list[float]:
    step = _step(max(high - low, 4))
    first, last = math.floor(low / step), max(math.ceil(high / step), 1)
    return [index * step for index in range(first, last + 1)]


def _log_levels(low: float, high: float) -> list[float]:
    digits = (1, 2, 5) if high < 300 * low else (1,)
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 2)
    levels = [digit * 10.0**power for power in powers for digit in digits]
    return levels[bisect_left(levels, low) - 1 : bisect_right(levels, high) + 1]


class Chart:
    """A chart whose shapes are given in the data's units.

    The vertical range is rounded out to the next grid line. With `logarithmic`, it must be over 0.
    """

    def __init__(
        self,
        across: tuple[float, float],
        up: tuple[float, float],
        titles: tuple[str, str],
        height: int,
        *,
        logarithmic: bool = False,
    ) -> None:
        self.height, self._shapes = height, list[str]()
        self._scale: Callable[[float], float] = math.log if logarithmic else float
        levels = _log_levels(*up) if logarithmic else _levels(*up)
        self.across, self.up = across, (levels[0], levels[-1])
        for value in levels:
            self.line(value, LINE)
            self.text(_LEFT - 6, self.y(value) + 4, f"{value:,g}", "end")
        self.text((_LEFT + WIDTH) / 2, height - 5, titles[0])
        self.text(0, 13, titles[1], "start", INK)
        self._legend = float(WIDTH - _RIGHT)

    def x(self, value: float) -> float:
        low, high = self.across
        return _LEFT + (value - low) / (high - low) * (WIDTH - _LEFT - _RIGHT)

    def y(self, value: float) -> float:
        low, high, value = map(self._scale, (*self.up, value))
        return _TOP + (high - value) / (high - low) * (self.height - _TOP - _BOTTOM)

    def _add(self, name: str, content: str = "", **attributes: float | str) -> None:
        written = (
            f'{key.replace("_", "-")}="{value if isinstance(value, str) else round(value, 1)}"'
            for key, value in attributes.items()
        )
        self._shapes.append(f"<{name} {' '.join(written)}>{content}</{name}>")

    def text(
        self, x: float, y: float, text: str, anchor: str = "middle", fill: str = FAINT
    ) -> None:
        """Write `text` at a place that is given in pixels."""
        printable = "".join(letter for letter in text if letter.isprintable())
        self._add("text", escape(printable), x=x, y=y, text_anchor=anchor, fill=fill)

    def tick(self, at: float, text: str) -> None:
        self.text(self.x(at), self.height - _BOTTOM + 21, text)

    def number_ticks(self) -> None:
        step = _step(max(self.across[1], 4))
        for index in range(int(self.across[1] / step) + 1):
            self.tick(index * step, f"{index * step:,g}")

    def line(self, level: float, colour: str, *, dashed: bool = False) -> None:
        y, dashes = self.y(level), "5,4" if dashed else "none"
        self._add(
            "line", x1=_LEFT, x2=WIDTH - _RIGHT, y1=y, y2=y, stroke=colour, stroke_dasharray=dashes
        )

    def _box(
        self, x: float, y: float, width: float, height: float, colour: str, hollow: bool
    ) -> None:
        style = {"fill": "white", "stroke": colour} if hollow else {"fill": colour}
        self._add("rect", "", x=x, y=y, width=width, height=height, **style)

    def bar(
        self,
        left: float,
        right: float,
        low: float,
        high: float,
        colour: str,
        *,
        hollow: bool = False,
    ) -> None:
        if high > low:
            x, y = self.x(left), self.y(high)
            self._box(x, y, self.x(right) - x, self.y(low) - y, colour, hollow)

    def shade(self, left: float, right: float, colour: str) -> None:
        """Shade the stretch from `left` to `right`, behind everything else."""
        self.bar(left, right, *self.up, colour)
        self._shapes.insert(0, self._shapes.pop())

    def underline(self, left: float, right: float, colour: str) -> None:
        x = self.x(left)
        self._box(x, self.height - _BOTTOM + 3, self.x(right) - x, 4, colour, False)

    def dot(self, at: float, value: float, colour: str, *, hollow: bool = False) -> None:
        style = {"fill": "white", "stroke": colour} if hollow else {"fill": colour}
        self._add("circle", "", cx=self.x(at), cy=self.y(value), r=3.5, fill_opacity="0.7", **style)

    def path(self, points: Sequence[tuple[float, float]], colour: str, width: float) -> None:
        written = " ".join(f"{self.x(at):.1f},{self.y(value):.1f}" for at, value in points)
        self._add("polyline", points=written, fill="none", stroke=colour, stroke_width=width)

    def title(self, at: float, text: str) -> None:
        """Write `text` under the ticks, to name a part of the axis."""
        self.text(self.x(at), self.height - 5, text, fill=INK)

    def overline(self, left: float, right: float, colour: str) -> None:
        """Draw a thin band along the top, from `left` to `right`."""
        x = self.x(left)
        self._box(x, _TOP - 5, max(self.x(right) - x, 1), 4, colour, False)

    def key(self, text: str, colour: str, *, hollow: bool = False, height: int = 9) -> None:
        """Add an entry to the legend, which fills from the right."""
        self._legend -= 6.2 * len(text) + 26
        self._box(self._legend, 13 - height, 9, height, colour, hollow)
        self.text(self._legend + 13, 13, text, "start")

    def address(self) -> str:
        """Return the chart as a data URL, for the `src` of an image."""
        drawn = (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {self.height}">'
            f'<g font-family="sans-serif" font-size="11">{"".join(self._shapes)}</g></svg>'
        )
        return "data:image/svg+xml;base64," + base64.b64encode(drawn.encode()).decode()
