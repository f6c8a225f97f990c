"""The date and time of day through a recording, across a change to summer time."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from tussis.study.errors import TussisError
from tussis.study.records import Recording

_FIXED = re.compile(r"UTC(?:([-+])(\d\d?)(?::?(\d\d))?)?", re.IGNORECASE)


def zone_named(name: str) -> tzinfo:
    """Find a time zone by a name such as `Europe/London` or `UTC-05:00`."""
    try:
        if not (fixed := _FIXED.fullmatch(name)):
            return ZoneInfo(name)
        ahead = timedelta(hours=int(fixed[2] or 0), minutes=int(fixed[3] or 0))
        return timezone(-ahead if fixed[1] == "-" else ahead)
    except (KeyError, OSError, ValueError):
        raise TussisError(
            f"“{name}” is no time zone. Give one such as Europe/London, or UTC-05:00."
        ) from None


@dataclass(frozen=True)
class WallClock:
    """A recording `began` at this local time. Without a `zone`, the clocks never change."""

    began: datetime
    zone: tzinfo | None = None

    @classmethod
    def of(cls, recording: Recording) -> "WallClock | None":
        if not recording.began:
            return None
        zone = zone_named(recording.zone) if recording.zone else None
        return cls(datetime.fromisoformat(recording.began), zone)

    @property
    def start(self) -> datetime:
        """When it began, with the zone if that is known."""
        return self.began.replace(tzinfo=self.zone)

    def at(self, seconds: float) -> datetime:
        """Return the local date and time at these seconds of the recording."""
        if not self.zone:
            return self.began + timedelta(seconds=seconds)
        moment = self.start.astimezone(UTC) + timedelta(seconds=seconds)
        return moment.astimezone(self.zone).replace(tzinfo=None)

    def seconds_at(self, moment: datetime) -> float:
        """Return the seconds of the recording at a moment, which is local unless it has a zone.

        If the recording's own zone is needed and not known, it is taken to be this computer's.
        """
        if not (self.zone or moment.tzinfo):
            return (moment - self.began).total_seconds()
        zoned = moment if moment.tzinfo else moment.replace(tzinfo=self.zone)
        return (zoned.astimezone(UTC) - self.start.astimezone(UTC)).total_seconds()
