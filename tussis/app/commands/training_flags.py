"""The flags that `train` and `evaluate` share."""

import argparse
from dataclasses import fields, replace

from tussis.app.commands import console
from tussis.detectors.options import DEFAULT_DEPTH, DEPTHS, FORMS, TrainingOptions
from tussis.detectors.template_options import PRESETS, TemplateOptions, preset
from tussis.study.scoring import TOLERANCE


def add_training_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--recording", action="append", metavar="NAME", help="of a study; default: all"
    )
    parser.add_argument(
        "--ignore",
        action="append",
        default=[],
        metavar="LABEL",
        help="count its marks as neither coughs nor anything else",
    )
    parser.add_argument("--tolerance", type=console.at_most(10), default=TOLERANCE, metavar="S")
    parser.add_argument("--seed", type=int, default=0)
    group = parser.add_argument_group("ROCKET and the networks")
    group.add_argument("--form", choices=FORMS, default=FORMS[0], help="of ROCKET")
    group.add_argument("--kernels", type=int, metavar="N", help="or MiniRocket's features")
    group.add_argument("--epochs", type=int, metavar="N", help="at the most")
    group.add_argument(
        "--depth", type=int, choices=DEPTHS, default=DEFAULT_DEPTH, help="of Wake-Cough's ResNet"
    )
    group = parser.add_argument_group("templates", "Each flag overrides the preset.")
    group.add_argument("--preset", choices=PRESETS, default=PRESETS[0])
    group.add_argument("--axes", help="some of xyz")
    group.add_argument("--smoothing", type=int, metavar="N", help="moving average, in samples")
    group.add_argument("--high-pass", type=float, metavar="HZ")
    group.add_argument("--window", type=float, metavar="S")
    group.add_argument("--resample", type=int, metavar="HZ", dest="rate")
    group.add_argument("--precision", type=float, metavar="P", help="at which training stops")
    group.add_argument("--templates", type=int, metavar="N", help="how many to match with")
    group.add_argument("--envelope", action=argparse.BooleanOptionalAction)
    group.add_argument("--refit", action=argparse.BooleanOptionalAction)
    group.add_argument(
        "--daily", action=argparse.BooleanOptionalAction, help="allow for daily life"
    )


def training_options(options: argparse.Namespace) -> TrainingOptions:
    given = {field.name: getattr(options, field.name) for field in fields(TemplateOptions)}
    chosen = {name: value for name, value in given.items() if value is not None}
    templates = replace(preset(options.preset, options.detector), **chosen)
    return TrainingOptions(
        options.seed,
        options.tolerance,
        options.form,
        options.kernels,
        options.epochs,
        templates,
        options.depth,
    )
