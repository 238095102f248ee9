"""Morris and Sobol sensitivity indices, through SALib."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from littoral.errors import InputError, LittoralWarning, missing_extra, unknown
from littoral.patterns.windows import Floats
from littoral.runs.model import Model
from littoral.studies.conduct import Conduct, StudyOptions, base_setup
from littoral.studies.design import Case
from littoral.studies.factors import MORRIS_STEP, Factor
from littoral.studies.reports import write_sensitivity
from littoral.studies.store import Store
from littoral.studies.study import Study
from littoral.time.stream import checked_seed

if TYPE_CHECKING:
    import pandas as pd

INDICES = {
    "morris": ["mu_star", "mu_star_conf", "mu", "sigma"],
    "sobol": ["S1", "S1_conf", "ST", "ST_conf"],
}
MAX_POINTS = 1_000_000


def sensitivity(
    model: str | type[Model],
    ranges: Mapping[str, tuple[float, float] | tuple[float, float, str]],
    method: str = "morris",
    samples: int = 16,
    replicates: int = 1,
    **options: Unpack[StudyOptions],
) -> Study:
    """Find which parameters the final values depend on. The result is in `indices`.

    `ranges` gives each parameter's least and greatest value, and then "log" for even ratios.
    "morris" screens k parameters in samples × (k + 1) points; "sobol" divides up the variance in
    samples × (k + 2), and wants a power of two. A point's replicates are averaged. The options
    are those of `sweep`.
    """
    if method not in INDICES:
        raise unknown("method", method, INDICES)
    try:
        import_module(f"SALib.sample.{method}")
    except ImportError:
        raise missing_extra("A sensitivity analysis", "sensitivity") from None
    base = base_setup(model, options)
    factors = Factor.all_of(ranges, base)
    if not (ranges and 2 <= samples <= MAX_POINTS / (len(ranges) + 2)):
        raise InputError(
            f"Give a range or more, and 2 samples or more, for up to {MAX_POINTS:,} points."
        )
    # SALib takes a seed of 0 for none at all.
    design = _Design(
        method, factors, int(samples), checked_seed(options.get("seed") or 0) % 2**31 + 1
    )

    def write_up(study: Study, plots: bool) -> None:
        study.indices = design.indices(study)
        write_sensitivity(study, plots)

    terms = {"method": method, "ranges": [[f.name, f.low, f.high, f.log] for f in factors]}
    return Conduct(
        method, base, design.cases, replicates, options, write_up, terms, design.recall
    ).run()


class _Design:
    """SALib draws and analyses in the unit cube. The factors map that to their own values."""

    def __init__(self, method: str, factors: list[Factor], samples: int, seed: int) -> None:
        self._method, self._factors = method, factors
        self._extra: dict[str, Any] = {"seed": seed}
        if method == "sobol":
            self._extra["calc_second_order"] = False
        sampler = import_module(f"SALib.sample.{method}")
        self._shares: Floats = sampler.sample(self._problem(), samples, **self._extra)
        self.cases = [
            Case(
                {f.name: f.at(s, method) for f, s in zip(factors, point, strict=True)}, {"point": k}
            )
            for k, point in enumerate(self._shares.tolist())
        ]

    def _problem(self) -> dict[str, object]:
        names = [factor.name for factor in self._factors]
        return {"num_vars": len(names), "names": names, "bounds": [[0.0, 1.0] for _ in names]}

    def recall(self, store: Store) -> Sequence[Case]:
        """A stored study keeps its points, since another version of SALib draws others."""
        stored = list(store.configurations())
        has_design = "account" in (store.info() or {})
        if len(stored) > len(self.cases) or not (has_design or self._could_have_drawn(stored)):
            return self.cases
        kept = [
            Case({factor.name: labels[factor.name] for factor in self._factors}, {"point": k})
            for k, labels in enumerate(stored)
        ]
        return kept + self.cases[len(kept) :]

    def _could_have_drawn(self, stored: list[dict[str, Any]]) -> bool:
        """A study of format version 1 has not kept its ranges, and rounded its whole numbers."""
        for factor, drawn in zip(self._factors, self._shares.T, strict=True):
            found = np.array([labels[factor.name] for labels in stored])
            shares = np.linspace(0, 1, 4) if self._method == "morris" else drawn[: len(stored)]
            values = factor.low + shares * (factor.high - factor.low)
            values = np.round(values) if factor.whole else values
            if self._method == "morris":
                found = found[:, None]
            near = np.isclose(found, values, rtol=0, atol=1e-9 * (factor.high - factor.low))
            if factor.log or not near.reshape(len(stored), -1).any(axis=1).all():
                return False
        return True

    def indices(self, study: Study) -> pd.DataFrame:
        """Those of each measure that varies, once every run has been made."""
        import pandas as pd

        analyser = import_module(f"SALib.analyze.{self._method}")
        results, rows = study.results, []
        for measure in study.measures if not (study.failed or study.missing) else ():
            values = results[measure].astype(float).groupby(results["point"]).mean().to_numpy()
            block = len(self._factors) + 2  # Sobol's variance is that of its first and last points
            basis = values if self._method == "morris" else values.reshape(-1, block)[:, [0, -1]]
            if not np.isfinite(values).all() or np.ptp(basis) == 0:
                warnings.warn(
                    f"{measure} is constant or missing, so it has no indices.", LittoralWarning, 1
                )
                continue
            data = self._even_steps(results, values) if self._method == "morris" else (values,)
            found = analyser.analyze(self._problem(), *data, **self._extra)
            rows += [
                [measure, factor.name, *(float(found[i][k]) for i in INDICES[self._method])]
                for k, factor in enumerate(self._factors)
            ]
        return pd.DataFrame(rows, columns=["measure", "parameter", *INDICES[self._method]])

    def _even_steps(self, results: pd.DataFrame, values: Floats) -> tuple[Floats, Floats]:
        """SALib takes all steps for equal. Those of whole numbers are not, so scale them."""
        points = results.groupby("point").first()
        shares = np.column_stack([f.share(points[f.name].to_numpy(float)) for f in self._factors])
        length = len(self._factors) + 1
        steps = np.abs(np.diff(shares.reshape(-1, length, length - 1), axis=1)).sum(axis=2)
        effects = np.diff(values.reshape(-1, length), axis=1) * MORRIS_STEP / steps
        return shares, np.cumsum(np.insert(effects, 0, 0.0, axis=1), axis=1).ravel()
