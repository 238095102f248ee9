"""What the four model classes have in common."""

from __future__ import annotations

from collections.abc import Mapping

import littoral as lt


class BedModel(lt.Model):
    """The chapter's length of run, and its three densities."""

    until, every = 5000.0, 10.0
    time_unit, length_unit = "days", "mm"
    columns: Mapping[str, str] = {
        "biomass": "Biomass S (mm per cell)",
        "prey": "Mussels N (per cell)",
        "predators": "Seastars P (per cell)",
    }
