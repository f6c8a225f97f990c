"""The flags that `train` and `evaluate` share."""

import argparse
from dataclasses import fields, replace

from tussis.detectors.templates.options import PRESETS, TemplateOptions, preset


def add_training_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--ignore",
        action="append",
        default=[],
        metavar="LABEL",
        help="count its marks as neither coughs nor anything else",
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
    group.add_argument("--seed", type=int)


def template_options(options: argparse.Namespace) -> TemplateOptions:
    given = {field.name: getattr(options, field.name, None) for field in fields(TemplateOptions)}
    chosen = {name: value for name, value in given.items() if value is not None}
    return replace(preset(options.preset, options.detector), **chosen)
