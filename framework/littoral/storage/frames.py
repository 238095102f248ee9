"""pandas's objects in a checkpoint. This is imported only if there is one."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from littoral.storage.codec import Recipe


def _values(column: Any) -> Any:
    """A column's or an index's values: a NumPy array, or one of pandas's own."""
    return column.to_numpy(copy=True) if isinstance(column.dtype, np.dtype) else column.array


def _frame(index: Any, names: Any, columns: list[Any], attrs: dict[str, Any]) -> Any:
    parts = {k: pd.Series(values, dtype=values.dtype) for k, values in enumerate(columns)}
    frame = pd.DataFrame(parts, index=range(len(index)))
    frame.index, frame.columns, frame.attrs = index, names, attrs
    return frame


def _index(values: Any, name: object, frequency: str | None) -> Any:
    index = pd.Index(values, dtype=values.dtype, name=name, tupleize_cols=False)
    return type(index)(index, freq=frequency) if frequency else index


RECIPES = {
    "DataFrame": Recipe(
        pd.DataFrame,
        lambda v: (v.index, v.columns, [_values(column) for _, column in v.items()], v.attrs),
        _frame,
    ),
    "Series": Recipe(
        pd.Series,
        lambda v: (_values(v), v.index, v.name),
        lambda values, index, name: pd.Series(values, index, values.dtype, name),
    ),
    "RangeIndex": Recipe(
        pd.RangeIndex,
        lambda v: (v.start, v.stop, v.step, v.name),
        lambda start, stop, step, name: pd.RangeIndex(start, stop, step, name=name),
    ),
    "MultiIndex": Recipe(
        pd.MultiIndex,
        lambda v: (list(v.levels), [np.array(codes) for codes in v.codes], list(v.names)),
        lambda levels, codes, names: pd.MultiIndex(levels, codes, names=names),
    ),
    "Index": Recipe(pd.Index, lambda v: (_values(v), v.name, getattr(v, "freqstr", None)), _index),
    "Categorical": Recipe(
        pd.Categorical,
        lambda v: (np.array(v.codes), v.categories, v.ordered),
        pd.Categorical.from_codes,
    ),
    "ExtensionArray": Recipe(
        pd.api.extensions.ExtensionArray,
        lambda v: (list(v), str(v.dtype)),
        lambda items, dtype: pd.array(items, dtype),
    ),
    "Timestamp": Recipe(
        pd.Timestamp,
        lambda v: (v.to_datetime64(), v.tz and str(v.tz)),
        lambda moment, zone: (
            pd.Timestamp(moment, tz="UTC").tz_convert(zone) if zone else pd.Timestamp(moment)
        ),
    ),
    "Timedelta": Recipe(pd.Timedelta, lambda v: (v.to_timedelta64(),), pd.Timedelta),
    "Interval": Recipe(pd.Interval, lambda v: (v.left, v.right, v.closed), pd.Interval),
    "NA": Recipe(type(pd.NA), lambda v: (), lambda: pd.NA),
    "NaT": Recipe(type(pd.NaT), lambda v: (), lambda: pd.NaT),
}
