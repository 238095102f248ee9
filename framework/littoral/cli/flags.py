"""The options that several commands share, in groups. Each is declared here and nowhere else."""

import inspect
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from typing import Annotated, get_type_hints

from typer import Argument, Option

Command = Callable[..., None]
ModelName = Annotated[
    str | None,
    Argument(
        metavar="MODEL",
        help="A name from `littoral list`, or FILE.py:Class.",
        show_default=False,
    ),
]
Until = Annotated[float | None, Option(metavar="T", help="When to stop.")]
NoPlots = Annotated[bool, Option("--no-plots", help="Leave the figures out of the report.")]


@dataclass
class Subject:
    """What is run, and from what."""

    model: ModelName = None
    set_: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="NAME=VALUE",
            help="Set a parameter; a rule's is Class.name. Repeatable.",
        ),
    ] = None
    config: Annotated[
        Path | None,
        Option(metavar="FILE", help="Read options from a TOML file, or repeat a run.json."),
    ] = None
    seed: Annotated[int | None, Option(metavar="N", help="The seed.")] = None
    rules: Annotated[
        list[str] | None, Option("--rule", metavar="FILE.py:Class", help="Add a rule. Repeatable.")
    ] = None
    without: Annotated[
        list[str] | None, Option(metavar="Class", help="Drop one of the model's rules. Repeatable.")
    ] = None
    agents: Annotated[
        str | None,
        Option(metavar="FILE", help="Start from the individuals in this survey (x, y, size)."),
    ] = None
    overlaps: Annotated[
        str | None, Option(metavar="refuse|shrink|drop", help="What to do if they overlap.")
    ] = None
    habitat: Annotated[
        str | None,
        Option(
            metavar="FILE|extent", help="Use this outline, or the survey's extent, as the arena."
        ),
    ] = None
    columns: Annotated[
        list[str] | None,
        Option(
            "--column",
            metavar="x=HEADING",
            help="Name the survey's column for x, y, size, kind or an item of state. Repeatable.",
        ),
    ] = None
    unit: Annotated[
        str | None,
        Option(
            metavar="m|cm|degrees", help="The unit in any survey, habitat or map that states none."
        ),
    ] = None
    size_unit: Annotated[str | None, Option(metavar="mm|cm", help="The same, for sizes alone.")] = (
        None
    )
    skip_missing: Annotated[
        bool,
        Option("--skip-missing", help="Leave out a survey's incomplete rows, and say how many."),
    ] = False


@dataclass
class Timing:
    """How long it runs, and how often it is recorded."""

    until: Until = None
    every: Annotated[float | None, Option(metavar="DT", help="How often to record.")] = None


@dataclass
class Batch:
    """The engine and the report, for runs that nobody watches."""

    queue: Annotated[str | None, Option(metavar="auto|heap|sorted", help="The event queue.")] = None
    index: Annotated[str | None, Option(metavar="auto|cells|rtree", help="The plane's index.")] = (
        None
    )
    check: Annotated[
        bool,
        Option("--check", help="Verify every rate, and that nothing overlaps, after each event."),
    ] = False
    no_plots: NoPlots = False


@dataclass
class Branch:
    """Where it starts, if not afresh."""

    start: Annotated[
        Path | None, Option(metavar="DIR", help="Branch from the checkpoint of an earlier run.")
    ] = None


@dataclass
class Design:
    """The runs of a comparison or a sweep."""

    vary: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=A,B,C", help="Values to run; or NAME=FIRST:LAST:COUNT[:log]. Repeatable."
        ),
    ] = None
    replicates: Annotated[int | None, Option(metavar="N", help="Runs of each configuration.")] = (
        None
    )


@dataclass
class Crew:
    """Who makes the runs."""

    workers: Annotated[
        int | None, Option(metavar="N", help="Local processes; by default, one for each core.")
    ] = None
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Use this Dask scheduler instead.")
    ] = None


@dataclass
class Folder:
    """Where the results go."""

    out: Annotated[
        Path | None, Option(metavar="DIR", help="The folder to write; by default, one in results/.")
    ] = None
    force: Annotated[bool, Option("--force", help="Replace the results that the folder holds.")] = (
        False
    )

    def or_unused(self, name: str) -> AbstractContextManager[Path]:
        """The folder that was given, or else a new one that is named for a model or experiment."""
        from littoral.storage.folders import unused

        return nullcontext(self.out) if self.out else unused(name.rpartition(":")[2])


def grouped(command: Command) -> Command:
    """Show Typer each argument whose type is one of these groups as the options in that group."""
    types = get_type_hints(command, include_extras=True)
    groups = {
        name: cls for name, cls in types.items() if getattr(cls, "__module__", "") == __name__
    }
    options = [
        option.replace(
            kind=option.KEYWORD_ONLY, annotation=types.get(option.name, option.annotation)
        )
        for name, own in inspect.signature(command).parameters.items()
        for option in (
            inspect.signature(groups[name]).parameters.values() if name in groups else [own]
        )
    ]

    @wraps(command)
    def flat(**given: object) -> None:
        for name, cls in groups.items():
            given[name] = cls(**{field.name: given.pop(field.name) for field in fields(cls)})
        command(**given)

    flat.__signature__ = inspect.Signature(options)  # type: ignore[attr-defined]
    flat.__annotations__ = {option.name: option.annotation for option in options}
    return flat
