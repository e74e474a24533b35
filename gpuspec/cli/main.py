"""The `gpuspec` command, and how its failures end."""

import io
import sys
import warnings
from typing import Any

import click

from gpuspec.cli import doctor, ground, pulse, reproduce, response, rydberg, scan
from gpuspec.cli.display import show_progress
from gpuspec.cli.elsewhere import why_no_option
from gpuspec.cli.grouped_help import GroupedCommands
from gpuspec.cli.repeats import refuse_repeats
from gpuspec.errors import GpuspecError, GpuspecWarning, InputError
from gpuspec.version import __version__


class _Failure(click.ClickException):
    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.exit_code = status  # type: ignore[misc]


class _Commands(GroupedCommands):
    def main(self, *arguments: Any, **settings: Any) -> Any:
        # A console in, say, cp1252 has no Greek letters. It gets escapes in their place.
        for stream in sys.stdout, sys.stderr:
            if isinstance(stream, io.TextIOWrapper) and stream.errors != "backslashreplace":
                stream.reconfigure(errors="backslashreplace")
        return super().main(*arguments, **settings)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, arguments = super().resolve_command(ctx, args)
        if command is not None and not ctx.resilient_parsing:
            refuse_repeats(command, arguments)
        return name, command, arguments

    def invoke(self, ctx: click.Context) -> object:
        try:
            with warnings.catch_warnings(), show_progress():
                warnings.simplefilter("once", GpuspecWarning)
                warnings.showwarning = _show_warning
                return super().invoke(ctx)
        except GpuspecError as error:
            status = 2 if isinstance(error, InputError) else 1
            raise _Failure(str(error), status) from None
        except click.NoSuchOption as error:
            if reason := why_no_option(error):
                raise _Failure(reason, 2) from None
            raise
        except MemoryError:
            raise _Failure("Out of memory. Use a smaller basis or fewer energies.", 1) from None
        except BrokenPipeError:
            raise
        except OSError as error:
            raise _Failure(f"{error}. Existing files are unchanged.", 1) from None
        except KeyboardInterrupt:
            raise _Failure("Interrupted.", 130) from None


def _show_warning(message: Warning | str, *where: object, **more: object) -> None:
    click.echo(f"Warning: {message}", err=True)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="gpuspec")
def main() -> None:
    """Compute how atoms absorb light and lose electrons.

    `gpuspec COMMAND --help` explains a command, with its most useful options first.

    \b
    Examples:
      gpuspec spectrum Ne --from 22 --to 200 -o ne.csv --plot ne.png
      gpuspec ground Ne
    """


for _module in response, ground, rydberg, pulse, scan, reproduce, doctor:
    for _command in _module.COMMANDS:
        main.add_command(_command)
