"""How motion is prepared for template matching, and how templates are chosen."""

from dataclasses import dataclass

from tussis.study.errors import TussisError


@dataclass(frozen=True)
class TemplateOptions:
    """`smoothing` is a moving average in samples, `high_pass` is in Hz, and `window` in seconds.

    With `envelope`, templates hold how strongly each axis shakes and not its waveform, which
    differs far more between people. With `refit`, salient movements join the negatives, and each
    template's radius is fitted again over all subjects. With `daily`, it allows for daily life:
    for a sensor that is turned, and for a wearer who moves. Without the three, it is as published.
    """

    rate: int = 50
    smoothing: int = 1
    high_pass: float = 3.0
    window: float = 0.8
    axes: str = "xyz"
    precision: float = 0.8
    templates: int = 10
    envelope: bool = True
    refit: bool = True
    seed: int = 0
    daily: bool = True

    def __post_init__(self) -> None:
        if (
            not self.axes
            or not set(self.axes) <= set("xyz")
            or len(set(self.axes)) < len(self.axes)
        ):
            raise TussisError(f"The axes must be some of x, y and z, not “{self.axes}”.")
        for name, value, low, high in (
            ("rate", self.rate, 20, 400),
            ("smoothing", self.smoothing, 1, 50),
            ("high-pass frequency", self.high_pass, 0.5, 8),
            ("window", self.window, 0.1, 2),
            ("precision", self.precision, 0.1, 1),
            ("number of templates", self.templates, 1, MOST_TEMPLATES),
            ("seed", self.seed, 0, 2**31),
        ):
            if not low <= value <= high:
                raise TussisError(f"The {name} must be from {low} to {high}, not {value}.")

    @property
    def in_bands(self) -> bool:
        """Whether three bands of frequency take the place of the axes, so that no way is up."""
        return self.daily and self.envelope and self.axes == "xyz"

    @property
    def length(self) -> int:
        """Samples in a window."""
        return round(self.window * self.rate)


MOST_TEMPLATES = 30
PRESETS = ("default", "paper")


def preset(name: str, detector: str) -> TemplateOptions:
    if name == "default":
        return TemplateOptions()
    # The MCC paper votes over three axes and keeps every template; CoughTrigger takes five, on two.
    axes, templates = ("xyz", MOST_TEMPLATES) if detector == "mcc" else ("xy", 5)
    return TemplateOptions(
        smoothing=10,
        high_pass=1.5,
        window=0.4,
        axes=axes,
        templates=templates,
        envelope=False,
        refit=False,
        daily=False,
    )
