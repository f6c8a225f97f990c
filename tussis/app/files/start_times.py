"""A recording's start: from its files or as typed, in local time, and with where it came from."""

from dataclasses import replace
from datetime import UTC, datetime

from tussis.formats.pairing import Files
from tussis.formats.sound.wall_clock import Start, sound_start
from tussis.study.errors import TussisError, doubts
from tussis.study.records import Recording
from tussis.study.signal.signals import Signals
from tussis.study.study import Study
from tussis.study.wall_clock import zone_named

TYPED = "what was typed"
_ZONE = "time zone"


def typed_start(text: str) -> Start:
    try:
        began = datetime.fromisoformat(text.strip())
        if 1900 < began.year < 3000 and ":" in text:
            return Start(began, TYPED)
    except ValueError:
        pass
    raise TussisError(f"Give the start as a date and time, such as 2026-03-01 21:30, not “{text}”.")


def start_in(files: Files, signals: Signals) -> Start | None:
    """Return the start of the file that gives the recording its clock, and tell of any doubt."""
    if not files.sound:
        began = signals.motion and signals.motion.began
        return Start(began, "the motion file") if began else None
    if (start := sound_start(files.sound)) and start.doubt:
        doubts.warning("%s: %s Check its start time.", files.sound, start.doubt)
    return start


def usual_zone(study: Study) -> str:
    """Return the time zone that was last given in the study, for recordings that name none."""
    return str(study.setting(_ZONE, ""))


def keep_zone(study: Study, zone: str | None) -> None:
    if zone:
        study.set_setting(_ZONE, zone)


def _computers_zone(moment: datetime) -> str:
    import tzlocal

    try:
        zone_named(name := tzlocal.get_localzone_name() or "")
    except (LookupError, OSError, ValueError, TussisError):
        return _fixed(moment.astimezone())
    return name


def _fixed(moment: datetime) -> str:
    ahead = f"{moment:%z}"
    return f"UTC{ahead[:3]}:{ahead[3:5]}"


def started(recording: Recording, start: Start, zone: str, usual: str = "") -> Recording:
    """Give a recording its start, in the `zone` that was asked for, or else in the `usual` one."""
    moment, source = start.moment, start.source
    if moment.tzinfo == UTC and source != TYPED:
        # A clock in UTC says nothing of where it was.
        source += "" if zone or usual else " in UTC, taken to this computer's time zone"
        zone = zone or usual or _computers_zone(moment)
    elif moment.tzinfo and not zone:
        fits = usual and moment.astimezone(zone_named(usual)).utcoffset() == moment.utcoffset()
        zone = usual if fits else _fixed(moment)
    zone = zone or usual
    if moment.tzinfo:
        moment = moment.astimezone(zone_named(zone))
        # In the hour that comes twice, only the offset says which of the two it is.
        zone = _fixed(moment) if moment.fold else zone
    began = moment.replace(tzinfo=None).isoformat(timespec="seconds")
    return replace(recording, began=began, zone=zone, began_from=source)


def description(recording: Recording) -> str:
    """Say when a recording began, and how that is known."""
    if not recording.began:
        return "no start time"
    zone = f" {recording.zone}" if recording.zone else ""
    source = f", from {recording.began_from}" if recording.began_from else ""
    return f"began {recording.began.replace('T', ' ')}{zone}{source}"
