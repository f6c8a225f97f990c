"""Automatic alignment on composites: `python -m benchmarks.alignment`."""

import argparse
from dataclasses import replace

import numpy as np

from benchmarks import motion_corpus
from benchmarks.composites import composite
from tussis.detectors.models import DEFAULT, load_model
from tussis.study.signal.sync.automatic import align
from tussis.study.signal.time_map import TimeMap


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--each", type=int, default=5, help="composites for each subject")
    options = parser.parse_args()
    subjects, model = motion_corpus.subjects(), load_model(DEFAULT)
    errors, tried, unrelated = [], 0, []
    for subject in subjects:
        for _ in range(options.each):
            made = composite(subject, options.first_seed + tried)
            tried += 1
            coughs = [proposal.start for proposal in model.scan(made.signals).above(0.5)]
            if (found := align(made.signals, coughs)).confident:
                errors.append(np.abs(TimeMap(found.anchors).to_motion(made.audio) - made.motion))
            unrelated += [
                align(replace(made.signals, motion=other.signals.motion), coughs).confident
                for other in subjects
                if other is not subject
            ]
    medians, pooled = np.array([np.median(each) for each in errors]), np.concatenate(errors)
    print(f"Confident on {len(errors)} of {tried} composites")
    print(
        f"Error at their coughs: median {1000 * np.median(pooled):.0f} ms, "
        f"90th percentile {1000 * np.percentile(pooled, 90):.0f} ms"
    )
    print(
        f"Median of each composite: at most 40 ms in {(medians <= 0.04).sum()}, "
        f"worst {1000 * medians.max():.0f} ms"
    )
    print(f"Confident on {sum(unrelated)} of {len(unrelated)} pairs with another subject's motion")


if __name__ == "__main__":
    main()
