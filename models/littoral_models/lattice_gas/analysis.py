"""Cycles in any prey and predator series: peaks, periods, lags, and Lotka-Volterra fits.

Each function takes a DataFrame with the columns `time`, `prey` and `predators`, evenly sampled.
Widths are in samples; the defaults suit some 180 samples to a cycle.
"""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

import littoral as lt

if TYPE_CHECKING:
    import pandas as pd

MEASURES = [
    "start",
    "period",
    "prey_mean",
    "predator_mean",
    "prey_amplitude",
    "predator_amplitude",
    "amplitude_ratio",
    "phase_lag",
    "prey_growth",
    "predator_death",
    "prey_loss",
    "predator_gain",
]


def peaks(values: Any, smoothing: int = 21, reach: int = 100) -> list[int]:
    """The positions of the peaks of a series.

    A peak is the first maximum, within `reach` samples either way, of the centred mean of
    `smoothing` samples. It must be `smoothing` − 1 samples or more from either end.
    """
    from scipy.ndimage import maximum_filter1d

    if smoothing < 1 or reach < 1:
        raise lt.InputError("smoothing and reach must each be 1 sample or more.")
    margin = max(smoothing - 1, 1)
    if len(values) <= 2 * margin:
        return []
    smooth = _smoothed(values, smoothing)
    highest = maximum_filter1d(smooth, 2 * reach + 1, mode="nearest")
    return [
        int(k)
        for k in np.flatnonzero(smooth == highest)
        if margin <= k < len(smooth) - margin and smooth[max(k - reach, 0) : k].max() < smooth[k]
    ]


def cycles(series: pd.DataFrame, smoothing: int = 21, reach: int = 100) -> pd.DataFrame:
    """One row for each complete cycle, from a prey peak to the next; none if there is no cycle.

    An amplitude is (peak − mean)/mean, and `amplitude_ratio` compares the two species' peak − mean.
    `phase_lag` is the predator peak's delay over the period. The last four columns are those of
    `fit_lotka_volterra`. A measure that a cycle cannot give, for want of predators, is missing.
    """
    import pandas as pd
    from scipy.integrate import trapezoid

    time, prey, predators = _columns(series)
    rows = []
    for start, end in pairwise(peaks(prey, smoothing, reach)):
        span = slice(start, end + 1)
        period = time[end] - time[start]
        means = [trapezoid(values[span], time[span]) / period for values in (prey, predators)]
        half = _smoothed(predators, smoothing)[start : (start + end) // 2 + 1]
        follower = start + int(np.argmax(half))
        rise = _height(prey, start, smoothing) - means[0]
        echo = _height(predators, follower, smoothing) - means[1]
        lag = (time[follower] - time[start]) / period if means[1] else np.nan
        shape = [_ratio(rise, means[0]), _ratio(echo, means[1]), _ratio(rise, echo), lag]
        fit = _fit(time[span], prey[span], predators[span])
        rows.append([time[start], period, *means, *shape, *fit])
    return pd.DataFrame(rows, columns=MEASURES, dtype=float)


def fit_lotka_volterra(series: pd.DataFrame) -> dict[str, float]:
    """Fit du/dt = a_U·u − b_U·uv and dv/dt = −a_V·v + b_V·uv by their integral form (equation 4).

    Returns a_U, a_V, b_U and b_V as `prey_growth`, `predator_death`, `prey_loss` and
    `predator_gain`. Integrating spares the fit from differencing a noisy series.
    """
    fit = _fit(*_columns(series))
    if np.isnan(fit).any():
        raise lt.InputError("The series cannot be fitted: both species must be there, and vary.")
    return dict(zip(MEASURES[-4:], fit, strict=True))


def phase_drift(
    series: pd.DataFrame, reference: pd.DataFrame, smoothing: int = 21, reach: int = 100
) -> pd.DataFrame:
    """How far each prey peak of `series` falls behind the nearest one of `reference`.

    `drift` is in cycles of the reference, from −½ to ½. Peaks outside its complete cycles give no
    row.
    """
    import pandas as pd

    time, prey, _ = _columns(series)
    reference_time, reference_prey, _ = _columns(reference)
    beats = reference_time[peaks(reference_prey, smoothing, reach)]
    times = time[peaks(prey, smoothing, reach)]
    if len(beats) < 2:
        return pd.DataFrame({"time": [], "drift": []})
    times = times[(beats[0] <= times) & (times <= beats[-1])]
    phase = np.interp(times, beats, np.arange(len(beats)))
    return pd.DataFrame({"time": times, "drift": phase - np.round(phase)})


def _columns(series: pd.DataFrame) -> tuple[Any, Any, Any]:
    if missing := [name for name in ("time", "prey", "predators") if name not in series]:
        raise lt.InputError(f"The series has no column named {' or '.join(missing)}.")
    table = series[["time", "prey", "predators"]].to_numpy(dtype=float)
    if not np.isfinite(table).all():
        raise lt.InputError("The series has missing or infinite values; drop or fill them first.")
    if (np.diff(table[:, 0]) <= 0).any():
        raise lt.InputError("The series' times must rise. Analyse one run at a time.")
    return table[:, 0], table[:, 1], table[:, 2]


def _smoothed(values: Any, width: int) -> Any:
    window = np.ones(width)
    sums = np.convolve(np.asarray(values, dtype=float), window, "same")
    means = sums / np.convolve(np.ones(len(values)), window, "same")
    scale = np.abs(means).max() or 1.0
    return np.round(means / scale, 12)  # so that rounding cannot raise a peak on a plateau


def _height(values: Any, peak: int, smoothing: int) -> float:
    return float(values[max(peak - smoothing // 2, 0) : peak + smoothing // 2 + 1].max())


def _ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom else np.nan


def _fit(time: Any, u: Any, v: Any) -> list[float]:
    from scipy.integrate import cumulative_trapezoid

    if len(time) < 3:
        return [np.nan] * 4
    f, k, g = (cumulative_trapezoid(values, time, initial=0) for values in (u, v, u * v))
    solved = []
    for change, design in (u - u[0], np.c_[f, -g]), (v - v[0], np.c_[-k, g]):
        coefficients, _, rank, _ = np.linalg.lstsq(design, change, rcond=1e-12)
        solved.append(coefficients if rank == 2 else [np.nan, np.nan])
    return [float(x) for x in (solved[0][0], solved[1][0], solved[0][1], solved[1][1])]
