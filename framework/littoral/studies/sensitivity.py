"""Morris and Sobol sensitivity indices, through SALib."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from importlib import import_module
from math import inf
from typing import Any, Unpack

import numpy as np

from littoral.errors import InputError, LittoralWarning, missing_extra, unknown
from littoral.runs.model import Model
from littoral.runs.setup import model_named
from littoral.studies.conduct import Conduct, StudyOptions
from littoral.studies.design import Case
from littoral.studies.reports import write_sensitivity
from littoral.studies.study import Study
from littoral.time.stream import checked_seed

INDICES = {
    "morris": ["mu_star", "mu_star_conf", "mu", "sigma"],
    "sobol": ["S1", "S1_conf", "ST", "ST_conf"],
}
MAX_POINTS = 1_000_000


def sensitivity(
    model: str | type[Model],
    ranges: Mapping[str, tuple[float, float]],
    method: str = "morris",
    samples: int = 16,
    replicates: int = 1,
    **options: Unpack[StudyOptions],
) -> Study:
    """Find which parameters the final values depend on. The result is in `indices`.

    `ranges` gives each parameter's least and greatest value. "morris" screens k parameters in
    samples × (k + 1) points; "sobol" divides up the variance in samples × (k + 2), and wants a
    power of two. A point's replicates are averaged. The options are those of `sweep`.
    """
    if method not in INDICES:
        raise unknown("method", method, INDICES)
    try:
        sampler, analyser = (
            import_module(f"SALib.{part}.{method}") for part in ("sample", "analyze")
        )
    except ImportError:
        raise missing_extra("A sensitivity analysis", "sensitivity") from None
    for name, bounds in ranges.items():
        if len(bounds) != 2 or not -inf < bounds[0] < bounds[1] < inf:
            raise InputError(f"{name} needs a least and a greatest value, as {name}=LOW:HIGH.")
    if not (ranges and 2 <= samples <= MAX_POINTS / (len(ranges) + 2)):
        raise InputError(
            f"Give a range or more, and 2 samples or more, for up to {MAX_POINTS:,} points."
        )
    names = list(ranges)
    problem = {"num_vars": len(names), "names": names, "bounds": [list(b) for b in ranges.values()]}
    # SALib takes a seed of 0 for none at all.
    extra: dict[str, Any] = {"seed": checked_seed(options.get("seed") or 0) % (2**31) + 1}
    if method == "sobol":
        extra["calc_second_order"] = False
    points = sampler.sample(dict(problem), samples, **extra)
    fields = model_named(model).Parameters.model_fields
    whole = {name for name in names if name in fields and fields[name].annotation is int}
    cases = [
        Case(
            {n: round(v) if n in whole else v for n, v in zip(names, point, strict=True)},
            {"point": k},
        )
        for k, point in enumerate(points.tolist())
    ]

    def write_up(study: Study, plots: bool) -> None:
        import pandas as pd

        rows = []
        means = study.results[study.measures].astype(float).groupby(study.results["point"]).mean()
        for measure in study.measures if not (study.failed or study.missing) else ():
            values = means[measure].to_numpy()
            if not np.isfinite(values).all() or np.ptp(values) == 0:
                warnings.warn(
                    f"{measure} is constant or missing, so it has no indices.", LittoralWarning, 1
                )
                continue
            data = (points, values) if method == "morris" else (values,)
            found = analyser.analyze(dict(problem), *data, **extra)
            rows += [
                [measure, name, *(float(found[i][k]) for i in INDICES[method])]
                for k, name in enumerate(names)
            ]
        study.indices = pd.DataFrame(rows, columns=["measure", "parameter", *INDICES[method]])
        write_sensitivity(study, plots)

    return Conduct(method, model, cases, replicates, options, write_up).run()
