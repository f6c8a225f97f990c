"""The `tussis` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from tussis import __version__
from tussis.app.commands import (
    add,
    console,
    demo,
    detect,
    evaluate,
    export,
    inspect,
    open_window,
    sync,
    train,
)
from tussis.study.errors import TussisError

_COMMANDS = {
    "open": open_window,
    "demo": demo,
    "add": add,
    "inspect": inspect,
    "detect": detect,
    "sync": sync,
    "train": train,
    "evaluate": evaluate,
    "export": export,
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tussis",
        description="A workbench for counting coughs. `tussis [PATH...]` opens the window.",
    )
    parser.add_argument("--version", action="version", version=f"tussis {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, module in _COMMANDS.items():
        summary = (module.__doc__ or "").splitlines()[0]
        command = commands.add_parser(name, help=summary, description=module.__doc__)
        module.configure(command)
        command.set_defaults(run=module.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    if not words or words[0] not in (*_COMMANDS, "-h", "--help", "--version"):
        words.insert(0, "open")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="surrogateescape")
    options = _parser().parse_args(words)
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
    return status
