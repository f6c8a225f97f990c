"""What the titles and the cells of a table of labels usually mean.

These lists only save questions. A column that is on none of them is asked about.
"""

import re
from collections.abc import Sequence

from tussis.study.edits.annotations import USUAL_SPELLINGS

_UNITS: dict[str, float] = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "ssmsec", "mmss", "elapsed"), 1),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1000),
    **dict.fromkeys(("min", "mins", "minutes"), 1 / 60),
}
_CLOCKS = "hmmss|hhmmss|hms|hhmmssms|hhmm|utc|gmt|local|clock|ofday|iso|unix|epoch|unixms|epochms"
_OF = "(?:cough|event|segment|label|bout|clock|utc|local|unix|epoch|elapsed|relative|time|t)?"
_TAIL = f"(?:date)?(?:time|times|timestamp|at)?(?:in)?(?P<unit>{'|'.join(_UNITS)}|{_CLOCKS})?"
_TIMES = {
    role: re.compile(f"{_OF}(?:{words}){_TAIL}")
    for role, words in {
        "start": "start|begin|onset|from|tmin|xmin|beginn|anfang|début|debut|inicio|início|inizio"
        "|начало|开始|开始时间|開始|開始時間|시작",
        "end": "end|stop|offset|to|tmax|xmax|finish|ende|fin|fim|fine|einde|конец"
        "|结束|结束时间|結束|終了|終了時間|종료",
        "duration": "duration|length|dur|dauer|durée|duración",
        "center": "center",
        "point": "time|timestamp|datetime|epoch|zeit|uhrzeit|heure|hora|время|时间|時間|時刻|시간",
    }.items()
}
# In the order in which they are preferred.
LABELS = (
    *("label", "labels", "eventlabel", "annotation", "event", "eventtype", "behavior"),
    *("behaviour", "species", "class", "category", "type", "text", "name", "description"),
)
_ID = "(?:id|no|nr|num|number|name|code)?"
_NAMED = {
    role: re.compile(pattern)
    for role, pattern in {
        "recording": rf"(?:recording|record|rec){_ID}|(?:audio|wav|sound|media|source)?"
        r"(?:file|filename|filepath|path)(?:id)?|audio(?:id|name)?|wav|fname",
        "subject": f"(?:subject|patient|participant|person|subj){_ID}|pid",
        "session": f"(?:session|observation|visit|trial){_ID}",
        "rater": f"(?:rater|annotator|labeler|labeller|scorer|coder){_ID}",
        "date": "(?:start|begin|event|cough)?date|datum|fecha|дата|日期|日付|날짜",
        "note": "notes?|comments?|remarks?|commentstart|bemerkung|kommentar|commentaire|备注|備考",
        "tier": "tier|tiername",
        "tags": "tags",
        "cougher": "cougher",
    }.items()
}
COUNT = re.compile(
    r"(?:n|no|nr|num|number|count|total)(?:of)?(?:coughs?|events?)|(?:coughs?|event)"
    r"(?:count|s?perbout|sinbout)|n|count|counts|coughs"
)
CODE = re.compile(rf"(?:{'|'.join(LABELS)})(?:id|idx|index|code|no|num|int)|code|target|y")
RUNNING = re.compile(
    r"(?:event|annotation|cough|segment|mark|row|line|item|seq)?"
    r"(?:id|uuid|no|nr|num|number|index|idx)|row|line|seq|selection|unnamed0"
    r"|nummer|lfdnr|numéro|número|номер|序号|番号|번호|"
)
# Properties of a sound, or of the work on it.
MEASURE = re.compile(
    r".*(?:confidence|score|probability|likelihood|amplitude|loudness|intensity|severity|energy"
    r"|power|frequency|freq|hz|db|dba|dbfs|rms|snr)|conf|prob|peak.*|(?:created|updated)(?:at)?"
    r"|leadtime|enddate"
)
# The titles under which a yes, and those under which a no, drops the row.
DROPS = {
    True: re.compile(r"(?:is)?(?:exclude|reject|delete|ignore|discard|invalid|art.fact|false).*"),
    False: re.compile(r"(?:is)?(?:valid|ok|confirm|verif|keep|include|accept|correct|true|use).*"),
}
# These change what the times mean, even with one value.
SHIFT = re.compile(r"(?:time|utc|clock|file)?(?:offset|shift|delay|lag|units?|zone)(?:m?s)?|tz")
_AXIS = re.compile(
    r"[ag]?[xyz](?:g|mg|ms2|axis)?|axis[xyz\d]|(?:acc|accel\w*?|gyro?|mag)[xyz]\w*|acc|accel\w*"
)
MEDIA = re.compile(r".+\.(?:wav|flac|mp3|m4a|ogg|opus|aiff?|wma|aac|mp4|edf|eaf)", re.IGNORECASE)

_YES = {"1", "true", "t", "yes", "y", "x", "✓", "✔", "√", "+", "ja", "oui", "si", "sí", "wahr"}
_YES |= {"vrai", "sim", "да", "是", "はい", "○", "예"}
_NO = {"0", "false", "f", "no", "n", "-", "nein", "non", "nee", "falsch", "faux", "não", "нет"}
_NO |= {"否", "いいえ", "아니오"}
MISSING = {"", "na", "n/a", "nan", "null", "none", "-", "--undefined--"}
DESCRIPTIONS = {"dry", "wet", "productive", "non-productive", "unproductive", "barking", "single"}
DESCRIPTIONS |= {"mild", "moderate", "severe", "loud", "soft", "quiet", "weak", "strong"}
_SPELLINGS = {other.replace(" ", ""): name for other, name in USUAL_SPELLINGS.items()}
_FLAG = re.compile(
    rf"(?:is|isa|has|contains)?({'|'.join(_SPELLINGS)})"
    r"(?:flag|present|detected|heard|label|yn|yesno|01|10)?"
)


def time_role(name: str) -> str:
    """Return "start", "end", "duration", "center" or "point" for a folded title, or else ""."""
    return next((role for role, pattern in _TIMES.items() if pattern.fullmatch(name)), "")


def unit_word(name: str) -> str:
    """Return the unit or the kind of clock that a folded title ends in, such as "ms" or "utc"."""
    found = (pattern.fullmatch(name) for pattern in _TIMES.values())
    return next((match["unit"] or "" for match in found if match), "")


def per_second(name: str) -> float | None:
    """Return how many of a column's units make a second, or None if its title does not say."""
    return _UNITS.get(unit_word(name))


def named_role(name: str) -> str:
    return next((role for role, pattern in _NAMED.items() if pattern.fullmatch(name)), "")


def flagged_label(name: str) -> str:
    """Return the label that a column such as `is_cough` or `sneeze` is named after, or ""."""
    return _SPELLINGS[match[1]] if (match := _FLAG.fullmatch(name)) else ""


def meaning(cell: str) -> str:
    """Return the label of which a cell is a usual spelling, or ""."""
    return _SPELLINGS.get(re.sub(r"[\s_-]", "", cell.partition(" [")[0].casefold()), "")


def truth(cell: str) -> bool | None:
    """Say whether a cell means yes or no. Anything else, and a blank, gives None."""
    word = re.sub(r"(?<=^[01])[.,]0+$", "", cell.casefold())
    return True if word in _YES else False if word in _NO else None


def is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+\N{MINUS SIGN}]?(?:\d[\d.,]*|\.\d+)(?:[eE][-+]?\d+)?", cell))


def fits(names: Sequence[str], sample: Sequence[Sequence[str]]) -> bool:
    """Say whether these folded titles, over these rows, head a table of labels."""
    roles = {time_role(name) for name in names}
    if "start" in roles and roles & {"end", "duration"}:
        return True
    if not roles & {"start", "center", "point"} or any(map(_AXIS.fullmatch, names)):
        return False
    # Motion has a time too, and may have a label, but also three columns of numbers.
    others = [at for at, name in enumerate(names) if not (time_role(name) or named_role(name))]
    columns = [[row[at].strip() for row in sample if at < len(row)] for at in others]
    titles = [names[at] for at in others if names[at]]
    says_what = any(
        name in LABELS or flagged_label(name) or (name != "y" and CODE.fullmatch(name))
        for name in titles
    )
    says_what |= any("cough" in name for name in titles)
    says_what |= any(meaning(cell) for cells in columns for cell in cells)
    measured = sum(
        any(is_number(cell) and truth(cell) is None for cell in cells) for cells in columns
    )
    # Without a label, only a bare list of times: a line such as "Start Time,21:30" is a setting.
    is_bare = not others and any(cell[:1].isdigit() for row in sample[:1] for cell in row)
    return (says_what and measured < 3) or is_bare or (len(names) == 1 and not sample)
