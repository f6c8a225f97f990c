"""Codes in place of names, paths and dates, for whatever leaves a study."""

import hmac
import re
import secrets
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from pathlib import PurePosixPath

from tussis.study.edits.annotations import USUAL_SPELLINGS, Annotation
from tussis.study.edits.periods import REASONS
from tussis.study.records import (
    DISPUTED,
    FAR,
    NOT_SURE,
    PATIENT,
    UNKNOWN,
    Mark,
    Recording,
    Rejection,
    Reviewed,
    Verdict,
)
from tussis.study.results.conventions import Conventions, Hour
from tussis.study.results.method import Method
from tussis.study.results.report import Report
from tussis.study.results.summary import Summary
from tussis.study.results.visits import Doubt, Visit
from tussis.study.store.media import stored_files
from tussis.study.study import Study
from tussis.study.wording import plain

_SECRET = "secret of the codes"
_LETTERS = {"subject": "S", "recording": "R", "rater": "A", "cougher": "C", "text": "T"}
_OWN_WORDS = frozenset({*USUAL_SPELLINGS, *REASONS, FAR, NOT_SURE, DISPUTED, PATIENT, UNKNOWN})
_DATE = r"\d{1,4}[-/._]\d{1,2}[-/._]\d{1,4}|(?:19|20)\d{6}"
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_WRITTEN_DATE = rf"\d(?:st|nd|rd|th)?\W*{_MONTH}|(?<![a-z]){_MONTH}\W*\d|(?<!\d)20\d\d(?!\d)"
_SHORTEST_NAME = 2
_PROBLEM = "Its files could not be read or checked."


class Codes:
    """Gives each name of a study its code, which is the same in every export of that study.

    A code cannot be worked out from the name without the study. `key` lists those that were given.
    """

    def __init__(self, study: Study) -> None:
        study.refresh()
        if not study.setting(_SECRET):
            study.set_setting(_SECRET, secrets.token_hex(16))
        self._study, self._secret = study, bytes.fromhex(study.setting(_SECRET))
        self.key: dict[str, tuple[str, ...]] = {}

    def _code(self, kind: str, name: str, *more: str, of: str = "") -> str:
        digest = hmac.digest(self._secret, f"{kind}:{of or name}".encode(), "sha256")
        self.key[code := f"{_LETTERS[kind]}-{digest.hex()[:8]}"] = (kind, name, *more)
        return code

    @property
    def study(self) -> str:
        return f"Study {hmac.digest(self._secret, b'study', 'sha256').hex()[:8]}"

    def subject(self, name: str) -> str:
        return self._code("subject", name)

    def rater(self, name: str) -> str:
        return name and self._code("rater", name)

    def cougher(self, who: str) -> str:
        """Code someone else's name. A question mark after it, for a suggestion, stays."""
        name = who.removesuffix("?")
        return (
            who
            if name in ("", PATIENT, UNKNOWN)
            else self._code("cougher", name) + who[len(name) :]
        )

    @cached_property
    def _telling(self) -> re.Pattern[str]:
        """Matches a date, or any name that the study knows."""
        study = self._study
        people, others = {study.rater, *(entry.rater for entry in study.history())}, set[str]()
        for recording in study.recordings():
            kinds = (Mark, Rejection, Reviewed, Verdict)
            people |= {each.rater for kind in kinds for each in study.statements(kind, recording)}
            people |= {mark.cougher for mark in study.statements(Mark, recording)}
            people.add(recording.subject)
            others |= {recording.name, *(PurePosixPath(p).stem for p in stored_files(recording))}
        words = {word for name in people for word in re.findall(r"[^\W\d_]+", name)}
        names = {plain(name) for name in (*people, *words, *others)} - _OWN_WORDS
        escaped = (re.escape(name) for name in names if len(name) >= _SHORTEST_NAME)
        whole = "|".join([*escaped, "(?!)"])
        return re.compile(rf"{_DATE}|{_WRITTEN_DATE}|(?<![a-z])(?:{whole})(?![a-z])")

    def text(self, text: str) -> str:
        """Return a label, a tag, a visit or a group as it is, unless it holds a name or a date."""
        is_plain = not text or text in _OWN_WORDS or not self._telling.search(plain(text))
        return text if is_plain else self._code("text", text)

    def model(self, key: str) -> str:
        name, _, digest = key.rpartition("-")
        return f"{self.text(name)}-{digest}" if name else self.text(key)

    def recording(self, recording: Recording) -> Recording:
        """Return a recording without its names, its files' names and its date."""
        about = (recording.began or "", "; ".join(stored_files(recording)))
        code = self._code("recording", recording.name, *about, of=recording.id)
        return replace(
            recording,
            name=code,
            subject=self.subject(recording.subject),
            visit=self.text(recording.visit),
            group=self.text(recording.group),
            sound_path=recording.sound_path and code,
            motion_path=recording.motion_path and code,
            later_parts=tuple(part._replace(path=code) for part in recording.later_parts),
            microphones=tuple(part._replace(path=code) for part in recording.microphones),
            motion_options={},
            paths_from="",
            began=None,
            began_from="",
            zone="",
        )

    def annotation(self, annotation: Annotation) -> Annotation:
        """Code an annotation's names. Its note may say anything, and is left out."""
        return annotation._replace(
            text=self.text(annotation.text),
            tags=tuple(map(self.text, annotation.tags)),
            note="",
            rater=self.rater(annotation.rater),
            model=annotation.model and self.model(annotation.model),
            cougher=self.cougher(annotation.cougher),
            verdict_by=self.rater(annotation.verdict_by),
            denied_by=tuple(map(self.rater, annotation.denied_by)),
            saw=tuple(map(self.rater, annotation.saw)),
        )

    def conventions(self, conventions: Conventions) -> Conventions:
        return replace(
            conventions,
            baseline=self.text(conventions.baseline),
            control=self.text(conventions.control),
        )

    def _hour(self, hour: Hour) -> Hour:
        return (
            hour._replace(begins=hour.begins.time()) if isinstance(hour.begins, datetime) else hour
        )

    def _summary(self, summary: Summary) -> Summary:
        found, signed = summary.detection, summary.sign_off
        periods = (
            replace(
                p, rater="", reason=p.reason if p.reason in ("", *REASONS) else "another reason"
            )
            for p in summary.periods
        )
        return replace(
            summary,
            recording=self.recording(summary.recording),
            detection=replace(
                found,
                model=self.model(found.model),
                problem=found.problem and _PROBLEM,
                unmerged=[f"number {n}" for n, _ in enumerate(found.unmerged, 1)],
            ),
            hourly=[(self._hour(hour), counts) for hour, counts in summary.hourly],
            raters={self.rater(name): effort for name, effort in summary.raters.items()},
            proposers=Counter({self.model(key): n for key, n in summary.proposers.items()}),
            periods=list(periods),
            departures=[d._replace(model=self.model(d.model)) for d in summary.departures],
            sign_off=signed and replace(signed, rater=self.rater(signed.rater), when=""),
        )

    def _visit(self, visit: Visit, coded: dict[str, Summary]) -> Visit:
        return replace(
            visit,
            subject=self.subject(visit.subject),
            name=self.text(visit.name),
            group=self.text(visit.group),
            recordings=[coded[each.recording.id] for each in visit.recordings],
            conventions=self.conventions(visit.conventions),
            baseline=visit.baseline and self._visit(visit.baseline, coded),
        )

    def method(self, method: Method) -> Method:
        model, detector = self.model(method.model), self.text(method.detector)
        return Method(
            detector, model, method.threshold, self.rater(method.rater), "", method.version
        )

    def report(self, report: Report) -> Report:
        """Return the report with codes, in their order. Times of day stay, and dates go."""
        coded = {each.recording.id: self._summary(each) for each in report.recordings}
        visits = (self._visit(visit, coded) for visit in report.visits)
        return replace(
            report,
            study=self.study,
            author=self.rater(report.author),
            made=None,
            conventions=self.conventions(report.conventions),
            recordings=sorted(coded.values(), key=lambda each: each.recording.name),
            agreements=[
                replace(each, raters=(self.rater(each.raters[0]), self.rater(each.raters[1])))
                for each in report.agreements
            ],
            method=report.method and self.method(report.method),
            visits=sorted(visits, key=lambda visit: visit.subject),
            baseline_doubts=[
                Doubt(sentence, self.text(visit), sorted(map(self.subject, subjects)))
                for sentence, visit, subjects in report.baseline_doubts
            ],
        )


def key_rows(key: dict[str, tuple[str, ...]]) -> Iterable[tuple[str, ...]]:
    """Return a key as rows of code, kind, name, start and files."""
    return sorted((code, *meaning, "", "")[:5] for code, meaning in key.items())
