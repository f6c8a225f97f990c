"""A recording's count in a few words, with what it rests on."""

from tussis.study.records import Check, Recording
from tussis.study.results import basis, check
from tussis.study.results.counts import Counts
from tussis.study.spans import intersect, total
from tussis.study.study import Study
from tussis.study.wording import percent


def sentence(study: Study, recording: Recording) -> str:
    """Give the confirmed count, the estimated total and the share heard, a line each."""
    found = study.counted(recording)
    signal, in_bulk = total(found.signal), int((found.marks.in_bulk & found.are_counted).sum())
    reviewed = total(intersect(study.reviewed(recording), found.signal))
    is_whole = Counts(signal=signal, reviewed=reviewed).is_reviewed
    sure = found.number - in_bulk
    bound = f"At least {sure:,} confirmed" if sure else "None confirmed yet"
    lines = [f"{sure:,} confirmed" if is_whole else bound]
    if signed := study.sign_off(recording):
        lines.append(f"Signed off by {signed.rater}")
    lines += [f"{in_bulk:,} more accepted unheard"] if in_bulk else []
    own = check.own(study, recording)
    # A running estimate would tempt one to stop when it looks good.
    if own and not check.is_finished(study, own):
        lines.append("The Check is not finished")
    elif study.seen(Check, recording) and (
        checked := check.best_result(study, recording, found.coughs)
    ):
        interval = checked.all if checked.unnoticed else checked.noticed
        lines.append("A new Check is needed" if checked.fault else f"Estimated total {interval}")
    elif not is_whole:
        lines.append("Missed coughs: not checked")
    heard = total(intersect(basis.heard_spans(study, recording), found.signal))
    return "\n".join(
        [*lines, *([f"{percent(heard / signal, 1)} of the time heard"] if heard else [])]
    )
