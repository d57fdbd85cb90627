"""Picks the command, and turns errors into messages and exit codes.

A command is a module here with `main(arguments: list[str]) -> int`. It is imported only when it is
called, so that no command pays for another's libraries.
"""

import importlib
import os
import sys
from collections.abc import Sequence

from timberant.errors import InputError, TimberantError

COMMANDS = {
    "run": "run a study here, or resume it",
    "submit": "run a study as a Slurm job",
    "cancel": "end a study's Slurm jobs",
    "status": "show how far a study has come",
    "tables": "write and print a study's tables",
    "report": "write a study's report as one HTML file",
    "anova": "run ANOVA and Tukey on any tidy table",
    "solve": "find a plan for one instance",
    "check": "verify and price a plan from any source",
    "front": "trade cost against sediment on one instance",
    "inspect": "describe an instance and list its problems",
    "import": "make an instance of GIS layers",
    "generate": "write a generated instance",
}


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    command = arguments[0] if arguments else ""
    if command in ("-h", "--help"):
        print(_usage())
        return 0
    if command == "--version":
        from importlib.metadata import version

        print("timberant", version("timberant"))
        return 0
    if command not in COMMANDS:
        problem = f"unknown command {command!r}" if command else "name a command"
        print(f"timberant: {problem}\n\n{_usage()}", file=sys.stderr)
        return 2
    try:
        module = importlib.import_module(f"timberant.cli.{command}_command")
        code: int = module.main(arguments[1:])
        sys.stdout.flush()
        return code
    except TimberantError as error:
        print(f"timberant {command}: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print(f"timberant {command}: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # as in `timberant tables | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _usage() -> str:
    commands = "\n".join(f"  {name:<10}{purpose}" for name, purpose in COMMANDS.items())
    return (
        f"usage: timberant COMMAND [ARGUMENT...]\n\n{commands}\n\n"
        "`timberant COMMAND --help` says more. Results go to stdout, progress to stderr.\n"
        "Exit codes: 0 done, 1 failed runs or no feasible plan, 2 bad input."
    )
