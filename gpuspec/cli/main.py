"""The `gpuspec` command, and how its failures end."""

import warnings
from typing import Any

import click

from gpuspec.cli import doctor, ground, pulse, reproduce, response, rydberg, scan
from gpuspec.cli.display import show_progress
from gpuspec.errors import GpuspecError, GpuspecWarning, InputError
from gpuspec.version import __version__


class _Failure(click.ClickException):
    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.exit_code = status  # type: ignore[misc]


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            with warnings.catch_warnings(), show_progress():
                warnings.simplefilter("once", GpuspecWarning)
                warnings.showwarning = _show_warning
                return super().invoke(ctx)
        except GpuspecError as error:
            raise _Failure(str(error), 2 if isinstance(error, InputError) else 1) from None
        except MemoryError:
            raise _Failure("Out of memory. Use a smaller basis or fewer energies.", 1) from None
        except BrokenPipeError:
            raise
        except OSError as error:
            raise _Failure(f"{error}. Existing files are unchanged.", 1) from None
        except KeyboardInterrupt:
            raise _Failure("Interrupted.", 130) from None


def _show_warning(message: Any, *where: Any, **more: Any) -> None:
    click.echo(f"Warning: {message}", err=True)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="gpuspec")
def main() -> None:
    """Atomic photoionization spectra from B-spline linear response.

    \b
    gpuspec spectrum Be --method rsh --mu 1.608 --from 9 --to 140 -o be.csv
    """


for _module in ground, response, rydberg, pulse, scan, reproduce, doctor:
    for _command in _module.COMMANDS:
        main.add_command(_command)
