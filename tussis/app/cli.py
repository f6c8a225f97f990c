"""The `tussis` command."""

import argparse
import io
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from tussis import __version__
from tussis.app import log
from tussis.app.commands import console
from tussis.formats.text import number
from tussis.study.errors import TussisError

# Each is a module of `commands`, which is loaded only if it is run.
_COMMANDS = (
    *("open", "demo", "add", "inspect", "detect", "shortlist", "sync", "train", "evaluate"),
    *("visits", "diary", "method", "sign", "export"),
    *("report", "agreement", "merge", "coughers", "upgrade", "relink", "restore", "cache"),
)


def _parser(wanted: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tussis",
        description="A workbench for counting coughs. `tussis [PATH...]` opens the window.",
    )
    parser.add_argument("--version", action="version", version=f"tussis {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name in [wanted] if wanted in _COMMANDS else _COMMANDS:
        module = import_module(f"tussis.app.commands.{name}")
        summary = (module.__doc__ or "").splitlines()[0]
        command = commands.add_parser(name, help=summary, description=module.__doc__)
        # Every flag of this type then takes a decimal comma too.
        command.register("type", float, number)
        module.configure(command)
        command.set_defaults(run=module.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    if not words or words[0] not in (*_COMMANDS, "-h", "--help", "--version"):
        words.insert(0, "open")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="surrogateescape")
    options = _parser(words[0]).parse_args(words)
    log.start()
    try:
        status: int = options.run(options)
    except TussisError as error:
        console.complain(error)
        return console.BAD_INPUT
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has had enough; keep the flush at exit from failing too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Exception as error:
        logging.getLogger(__name__).exception("Unexpected error")
        console.say(f"tussis: a fault of its own ({error!r}). The details are in {log.path()}.")
        return 1
    return status
