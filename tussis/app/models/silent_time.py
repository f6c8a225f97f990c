"""Time in which the sound plainly holds no cough, so that its movements are none either."""

from tussis.app.files import overviews
from tussis.app.scans import study_scans
from tussis.detectors.models import DEFAULT, load_model
from tussis.study.progress import unwatched
from tussis.study.records import Recording
from tussis.study.signal.sync.certainty import certainty
from tussis.study.spans import Span, subtract
from tussis.study.study import Study

# Far under any threshold: nearly every cough that can be heard has a candidate this strong.
_POSSIBLE = 0.02
_MARGIN = 1.5


def silent_time(study: Study, recording: Recording) -> list[Span]:
    """Return the aligned time that is well recorded, and far from anything like a cough."""
    if not (recording.has_both and study.anchors(recording)):
        return []
    scan = study_scans.scan_recording(study, recording, load_model(DEFAULT), unwatched)
    heard = (Span(each.start, each.end).widened(_MARGIN) for each in scan.above(_POSSIBLE))
    poor = [] if scan.poor is None else [Span(*row) for row in scan.poor.tolist()]
    adrift = certainty(study.time_map(recording), recording.whole).worse_than(_MARGIN / 2)
    unknown = [*heard, *poor, *adrift, *overviews.known_gaps(study, recording)]
    return subtract([recording.whole], [*unknown, *study.unheard(recording)])
