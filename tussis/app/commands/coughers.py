"""Suggest who coughed, from the coughs that are assigned and from the motion, as CSV."""

import argparse
import sys
from pathlib import Path

from tussis.app.commands import console
from tussis.app.files.studies import open_study
from tussis.app.models import coughers
from tussis.detectors.coughers import CLASSIFIERS, DEFAULT_CLASSIFIER, DEFAULT_EMBEDDING, EMBEDDINGS
from tussis.formats.text import write_rows
from tussis.study.errors import TussisError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY")
    parser.add_argument("--subject", action="append", metavar="ID", help="default: all")
    kinds = f"{', '.join(EMBEDDINGS)}, or an ONNX speaker model"
    parser.add_argument("--embedding", default=DEFAULT_EMBEDDING, metavar="E", help=kinds)
    parser.add_argument("--classifier", choices=CLASSIFIERS, default=DEFAULT_CLASSIFIER)
    parser.add_argument("--store", action="store_true", help="keep the suggestions in the study")


def run(options: argparse.Namespace) -> int:
    batch, method = console.Batch(), (options.embedding, options.classifier)
    with open_study(options.study) as study:
        names = {recording.id: recording.name for recording in study.recordings()}
        subjects = sorted({recording.subject for recording in study.recordings()})
        if unknown := set(options.subject or ()) - set(subjects):
            raise TussisError(f"{options.study} has no subject “{min(unknown)}”.")
        write_rows(sys.stdout, [("recording", "center", "cougher")])
        for subject in options.subject or subjects:
            with batch.item(f"{subject}: "):
                found = coughers.suggestions(study, subject, *method, console.progress(subject))
                write_rows(sys.stdout, ((names[m.recording], m.center, m.cougher) for m in found))
                if options.store:
                    console.say(coughers.store(study, found))
    return batch.status
