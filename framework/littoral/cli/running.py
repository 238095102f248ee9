"""`run`, `resume` and `view`."""

from __future__ import annotations

import sys
import traceback
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

from typer import Argument, Option

import littoral as lt
from littoral.cli import flags
from littoral.cli import options as o
from littoral.cli.display import print_table, print_text, working
from littoral.cli.failures import told
from littoral.cli.flags import grouped

if TYPE_CHECKING:
    from littoral.runs.setup import Options


@grouped
def run(
    subject: flags.Subject,
    timing: flags.Timing,
    batch: flags.Batch,
    branch: flags.Branch,
    folder: flags.Folder,
    checkpoint_every: Annotated[
        float | None,
        Option(metavar="DT", help="Save the state at this interval of simulated time."),
    ] = None,
    lives: Annotated[bool, Option("--lives", help="Keep a row for everyone who lived.")] = False,
    snapshots: Annotated[
        float | None, Option(metavar="DT", help="Keep all the agents at this interval.")
    ] = None,
    video: Annotated[
        Path | None, Option(metavar="FILE", help="Film the run, as .gif or .mp4.")
    ] = None,
    colour_by: Annotated[
        str | None, Option(metavar="STATE", help="Colour the video's agents by this, or by size.")
    ] = None,
) -> None:
    """Run a model once, and write its series, agents and report."""
    name, options = o.gathered(locals())
    with folder.or_unused(name) as out, working() as bars:
        result = lt.run(
            name,
            out=out,
            force=folder.force,
            plots=not batch.no_plots,
            video=video,
            colour_by=colour_by,
            progress=bars(name),
            **options,
        )
    _conclude(result, not batch.no_plots)


def resume(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder of a run.")],
    until: flags.Until = None,
    no_plots: flags.NoPlots = False,
) -> None:
    """Finish a run that was cut short, or take one further."""
    with working() as bars:
        result = lt.resume(folder, until=until, plots=not no_plots, progress=bars(str(folder)))
    _conclude(result, not no_plots)


@grouped
def view(
    subject: flags.Subject,
    every: Annotated[
        float | None, Option(metavar="DT", help="The simulated time of one step.")
    ] = None,
    port: Annotated[
        int, Option(metavar="N", min=1, max=65535, help="The port on 127.0.0.1.")
    ] = 8765,
    no_open: Annotated[bool, Option("--no-open", help="Do not open a browser.")] = False,
) -> None:
    """Watch a model live in the browser, and change its parameters."""
    name, options = o.gathered(locals())
    from littoral.view.server import serve

    def account(error: Exception) -> str:
        if "--traceback" in sys.argv:
            traceback.print_exception(error)
        return told(error)[1]

    seed = options.pop("seed", None)
    serve(name, cast("Options", options), seed, port, not no_open, account)


def _conclude(result: lt.Result, plots: bool) -> None:
    from littoral.pictures.leads import Lead

    lead = Lead.of(result, plots)
    print(f"Ran {result.info['model']} to time {result.info['time']:g} with seed {result.seed}.")
    print_text(lead.finding())
    print_text(result.message)
    if numbers := lead.numbers():
        print_table(lead.header, numbers)
    print(f"Report: {Path(result.folder or '', 'report.html')}")
