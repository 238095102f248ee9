"""`compare`, `sweep` and `experiment`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import littoral as lt
from littoral.cli import flags
from littoral.cli import options as o
from littoral.cli.display import print_table, print_text, working
from littoral.cli.flags import grouped
from littoral.errors import InputError

MAX_PRINTED = 40  # rows


@grouped
def compare(
    design: flags.Design,
    subject: flags.Subject,
    timing: flags.Timing,
    batch: flags.Batch,
    branch: flags.Branch,
    crew: flags.Crew,
    folder: flags.Folder,
    # Commands that give these two still parse, though they are for a sweep.
    sensitivity: Annotated[str | None, Option(hidden=True)] = None,
    samples: Annotated[int, Option(hidden=True)] = 16,
) -> None:
    """Replicate two or more configurations, and compare them."""
    name, options = o.gathered(locals())
    if sensitivity:
        raise InputError("--sensitivity goes with sweep, not compare.")
    values = o.ranges_of(design.vary, options, subject.set_, bounds=False)
    out = folder.out or _usual_folder("compare", name, [sorted(values), None, options])
    study = partial(lt.compare, name, values, **options)
    _conduct(study, name, out, folder.force, crew, batch)


@grouped
def sweep(
    *,
    design: flags.Design,
    sensitivity: Annotated[
        str | None,
        Option(metavar="morris|sobol", help="Give indices over each --vary NAME=LOW:HIGH[:log]."),
    ] = None,
    samples: Annotated[int, Option(metavar="N", help="The size of a sensitivity design.")] = 16,
    subject: flags.Subject,
    timing: flags.Timing,
    batch: flags.Batch,
    branch: flags.Branch,
    crew: flags.Crew,
    folder: flags.Folder,
) -> None:
    """Run every combination of some parameter values."""
    name, options = o.gathered(locals())
    values = o.ranges_of(design.vary, options, subject.set_, bounds=sensitivity is not None)
    varied = values if sensitivity else sorted(values)
    out = folder.out or _usual_folder("sweep", name, [varied, sensitivity, options])
    study = partial(lt.sweep, name, values, **options)
    if sensitivity:
        study = partial(lt.sensitivity, name, values, sensitivity, samples, **options)
    _conduct(study, name, out, folder.force, crew, batch)


def _conduct(
    study: Callable[..., lt.Study],
    name: str,
    out: Path,
    force: bool,
    crew: flags.Crew,
    batch: flags.Batch,
) -> None:
    with working() as bars:
        done = study(
            out=out, force=force, plots=not batch.no_plots, progress=bars(name), **vars(crew)
        )
    _conclude(done)
    print(f"Report: {(done.folder or out) / 'report.html'}")
    if done.failed:
        raise Exit(1)


def _conclude(study: lt.Study) -> None:
    from littoral.studies.findings import finding
    from littoral.studies.reports import main_table

    for line in finding(study).replace(". ", ".\n").splitlines():
        print_text(line)
    for sentence in study.confounds:
        print_text(f"Caution: {sentence}")
    if (table := main_table(study)) and table.rows:
        print_table(table.header, table.rows[:MAX_PRINTED])
        if (left := len(table.rows) - MAX_PRINTED) > 0:
            print(f"There are {left:,} more rows in the report.")


def _usual_folder(kind: str, model: str, settings: list[Any]) -> Path:
    """The same command gets the same folder, even with values or replicates added."""
    from hashlib import sha256

    *design, options = settings
    fixed = sorted((name, str(value)) for name, value in options.items() if name != "replicates")
    mark = sha256(repr([design, fixed]).encode()).hexdigest()[:6]
    return Path("results", f"{model.rpartition(':')[2]}-{kind}-{mark}")


@grouped
def experiment(
    *,
    name: Annotated[
        str, Argument(metavar="NAME", help="A name from `littoral list`, or FILE.py:function.")
    ],
    quick: Annotated[bool, Option("--quick", help="A small form, to see that it works.")] = False,
    seed: Annotated[int, Option(metavar="N", min=0, help="The seed.")] = 0,
    crew: flags.Crew,
    folder: flags.Folder,
) -> None:
    """Run an experiment, and write its claims, data, figures and report."""
    from littoral.plugins import find
    from littoral.studies.experiment import perform

    function = find("experiment", name)
    with folder.or_unused(name) as out, working() as bars:
        done = perform(
            function,
            out,
            folder.force,
            quick=quick,
            seed=seed,
            workers=crew.workers,
            scheduler=crew.scheduler,
            progress=bars,
        )
    print(done.summary())
    print(f"Report: {out / 'report.html'}")
