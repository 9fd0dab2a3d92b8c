"""The `toro` command. Each subcommand parses, calls the library and prints."""

import logging
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from toro_sim.cli.calibrate import calibrate
from toro_sim.cli.check_arm import check_arm
from toro_sim.cli.collect import collect
from toro_sim.cli.compare import compare
from toro_sim.cli.detect import detect
from toro_sim.cli.emulate import emulate
from toro_sim.cli.fit_timing import fit_timing
from toro_sim.cli.output import Notes, note
from toro_sim.cli.plan import plan
from toro_sim.cli.render import render
from toro_sim.cli.replay import replay
from toro_sim.cli.reproduce import reproduce
from toro_sim.cli.run import run
from toro_sim.cli.scene import scene
from toro_sim.cli.schema import schema
from toro_sim.cli.slots import slots
from toro_sim.cli.validate import validate
from toro_sim.cli.warm_up import warm_up
from toro_sim.model.errors import InputError, ToroError

app = typer.Typer(
    help="Tabletop rearrangement: planners, perception and a uArm Swift Pro, simulated or real.",
    epilog="Exit status: 0 done; 1 no plan, or validation or execution failed; 2 bad input or usage.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
_ON_THE_ARM = (emulate, check_arm, replay, run, fit_timing)
_OTHERS = (collect, reproduce, schema, warm_up)
for command in (compare, scene, plan, slots, render, validate, detect, calibrate, *_ON_THE_ARM, *_OTHERS):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"toro-sim {version('toro-sim')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    log, notes = logging.getLogger("toro_sim"), Notes()
    log.setLevel(logging.INFO)
    log.addHandler(notes)
    try:
        app(arguments, prog_name="toro")
    except ToroError as error:
        note(f"error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        log.removeHandler(notes)
