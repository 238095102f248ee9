"""A model: parameters, a space, rules, a start, and what to record."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import ceil
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

from littoral.agents.agent import Agent
from littoral.errors import InputError, unknown
from littoral.inputs.parameters import Parameters
from littoral.rules.bases import rule_attributes
from littoral.rules.likeness import likeness
from littoral.space.lattice import Lattice
from littoral.space.plane import Plane

if TYPE_CHECKING:
    import numpy as np
    from matplotlib.figure import Figure
    from numpy.typing import NDArray

    from littoral.simulation import Simulation
    from littoral.space.base import Space
    from littoral.space.habitat import Habitat

Series: TypeAlias = Mapping[str, "NDArray[np.float64]"]
"""What a run recorded: an array for `time`, and for each numeric column."""


class Model:
    """Subclass this to make a system that can be run, compared, swept, viewed and described.

    A model keeps no state of its own: that belongs to the agents, the rules and `sim.state`, where
    checkpoints find it. The first line of its docstring is its summary.
    """

    Parameters: ClassVar[type[Parameters]] = Parameters
    agents: Sequence[type[Agent]] = ()
    """Its classes of agent. A survey with no `kind` column is of the first."""
    until: float = 100.0
    every: float = 1.0
    time_unit: str = ""
    length_unit: str = ""
    columns: Mapping[str, str] = {}
    """What each column of the series means, for captions."""
    preview: Mapping[str, Any] = {}
    """Parameters that make it small enough to watch in the live view."""
    caveat: str = ""
    """Something that every report of this model should say."""
    colour_by: str = ""
    """A state, or "size", by which reports, videos and the view colour agents, not by class."""

    def __init__(self, params: Any, habitat: Habitat | None = None, index: str = "auto") -> None:
        self.params = params
        self.habitat = habitat
        self.index = index

    def space(self) -> Space | None:
        """A new space, or None for a well-mixed system. See `arena`."""
        return None

    def rules(self) -> Sequence[Any]:
        """New instances of its rules. They can read the parameters as `self.sim.params`."""
        return ()

    def populate(self, sim: Simulation) -> None:
        """Set up the start."""

    def complete_survey(self, sim: Simulation) -> None:
        """Called in place of `populate` when surveyed agents have been added: set up the rest."""

    def observe(self, sim: Simulation) -> Mapping[str, float]:
        """One row of the series; by default, the count of each class. Must change nothing."""
        return {kind.__name__: sim.count(kind) for kind in self.agents or (Agent,)}

    def refuses(self, rule: object) -> str | None:
        """Why a user's rule could have no effect on this model, if that is so."""
        return None

    def warnings(self) -> Sequence[str]:
        """Doubts about these parameters, to be shown before a run."""
        return ()

    def confounds(self) -> Mapping[str, str]:
        """What else changes with a parameter, given these settings: {"space": "A sentence."}.

        A comparison or sweep that varies that parameter says so, above its results.
        """
        return {}

    def remarks(self, sim: Simulation) -> Sequence[str]:
        """What a reader should know about how a run ended, such as an extinction."""
        return ()

    def finding(self, sim: Simulation, series: Series) -> str:
        """What a run shows, in a sentence or two. With none, the series is put into words.

        `sim` is the run as it ended, and `series` has an array for `time` and each numeric column.
        """
        return ""

    def picture(self, sim: Simulation, series: Series) -> tuple[Figure, str] | None:
        """The figure that leads a run's report, and its caption. Start from `Report.panels`."""
        return None

    @classmethod
    def _makes_other_rules(cls, before: object, after: object) -> bool:
        if not (isinstance(before, cls.Parameters) and isinstance(after, cls.Parameters)):
            return False
        old, new = (
            [(type(r), rule_attributes(r)) for r in cls(p).rules()] for p in (before, after)
        )
        return likeness(old) != likeness(new)

    def arena(
        self,
        kind: str,
        width: float,
        height: float,
        cell: float,
        *,
        overlap: bool = False,
        torus: bool = False,
    ) -> Space:
        """A "continuous" or a "grid" space: this rectangle, or the user's habitat if given."""
        if kind == "continuous":
            if self.habitat is not None:
                return Plane.over(self.habitat, self.index, overlap=overlap)
            return Plane(width, height, torus, self.index, overlap=overlap)
        if kind == "grid":
            if self.habitat is not None:
                return Lattice.over(self.habitat, cell, overlap=overlap)
            columns, rows = ceil(width / cell - 1e-9), ceil(height / cell - 1e-9)
            if torus and abs(columns * rows * cell * cell / (width * height) - 1) > 1e-6:
                raise InputError(
                    f"Cells of {cell:g} do not fit a torus of {width:g} by {height:g}."
                )
            return Lattice(columns, rows, cell, torus, overlap=overlap)
        raise unknown("kind of space", kind, ["continuous", "grid"])
