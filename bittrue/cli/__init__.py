"""The `bittrue` command. Each module here that defines `command` is a subcommand of that name.

Subcommands import the library inside their function, which keeps `--help` quick.
"""

import importlib
import logging
import pkgutil
import signal
import warnings
from typing import Any

import click

from bittrue import __version__
from bittrue.errors import BittrueError
from bittrue.system import interrupts


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        # A trailing underscore lets a module stand for a Python keyword (`import_`).
        names = (module.name for module in pkgutil.iter_modules(__path__))
        return sorted(name.rstrip("_") for name in names if not name.startswith("_"))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        for module in pkgutil.iter_modules(__path__):
            if module.name.rstrip("_") == cmd_name and not cmd_name.startswith("_"):
                command: click.Command = importlib.import_module(
                    f"{__name__}.{module.name}"
                ).command
                return command
        return None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except KeyboardInterrupt:
            # Click would exit with 1, which here means that a comparison failed.
            click.echo("interrupted", err=True)
            ctx.exit(128 + signal.SIGINT)
        except BittrueError as error:
            message = str(error)
        except OSError as error:
            message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
        click.echo(f"error: {message}", err=True)
        ctx.exit(2)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="bittrue")
def cli() -> None:
    """A bit-true model of the SWOT KaRIn On-Board Processor, with its Verilog and VHDL.

    Exit status: 0 success, 1 a comparison or budget failed, 2 bad input or a missing tool.
    """


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        click.echo(record.getMessage(), err=True)


def main() -> None:
    """Entry point of the console script."""
    interrupts.install()
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    log = logging.getLogger("bittrue")
    log.setLevel(logging.INFO)
    log.addHandler(_Notices())
    cli(prog_name="bittrue")
