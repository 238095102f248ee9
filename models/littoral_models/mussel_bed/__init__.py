"""A mussel bed and the seastars that feed on it, in four classes of model.

After Donalson, Desharnais, Robles and Nisbet, "Spatial dynamics of a benthic community: applying
multiple models to a single system".
"""

from littoral_models.mussel_bed.agent_model import MusselABM
from littoral_models.mussel_bed.agents import Mussel, Seastar
from littoral_models.mussel_bed.automaton import MusselCA
from littoral_models.mussel_bed.automaton_step import UpdateCells
from littoral_models.mussel_bed.birth_death import MusselSBD
from littoral_models.mussel_bed.ode import MusselODE, balance_curve, bistable_range, equilibria
from littoral_models.mussel_bed.rules import (
    BackgroundDeath,
    Emigrate,
    GrowUntilContact,
    Immigrate,
    JumpAndAttack,
    Recruit,
)

__all__ = [
    "BackgroundDeath",
    "Emigrate",
    "GrowUntilContact",
    "Immigrate",
    "JumpAndAttack",
    "Mussel",
    "MusselABM",
    "MusselCA",
    "MusselODE",
    "MusselSBD",
    "Recruit",
    "Seastar",
    "UpdateCells",
    "balance_curve",
    "bistable_range",
    "equilibria",
]
