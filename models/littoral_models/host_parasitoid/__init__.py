"""Hosts and parasitoids in discrete generations, as a map and as individuals.

After Bernstein, "Ecology of individuals and predator-prey dynamics".
"""

from littoral_models.host_parasitoid.equations import HostParameters, escape, next_generation
from littoral_models.host_parasitoid.individuals import Host, Parasitise, Parasitoid, Reproduce
from littoral_models.host_parasitoid.model import HostParasitoid
from littoral_models.host_parasitoid.stability import (
    critical_aggregation,
    depressed_equilibrium,
    equilibria,
    stability_boundaries,
)

__all__ = [
    "Host",
    "HostParameters",
    "HostParasitoid",
    "Parasitise",
    "Parasitoid",
    "Reproduce",
    "critical_aggregation",
    "depressed_equilibrium",
    "equilibria",
    "escape",
    "next_generation",
    "stability_boundaries",
]
