"""`layer.values`, which acts as a view of cells that are worked out only on demand."""

from __future__ import annotations

from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import numpy as np

from littoral.errors import InputError

if TYPE_CHECKING:
    from littoral.space.layers import Grid, Layer


class Cells(np.ndarray):
    """A copy of a layer's cells. While current, a change to it or a slice is passed on."""

    layer: Layer | None = None

    def __setitem__(self, index: Any, value: Any) -> None:
        with Unlocked(self) as cells:
            cells[index] = value

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        plain = [np.asarray(each) if isinstance(each, Cells) else each for each in inputs]
        if method == "at":
            with Unlocked(inputs[0]) as cells:
                return ufunc.at(cells, *plain[1:])
        if "out" not in options:
            return getattr(ufunc, method)(*plain, **options)
        targets = options.pop("out")
        with ExitStack() as stack:
            out = [t if t is None else stack.enter_context(Unlocked(t)) for t in targets]
            result = getattr(ufunc, method)(*plain, out=tuple(out), **options)
        return targets[0] if len(targets) == 1 else result


class Unlocked:
    """Gives an array that may be written to. If it is of a layer's values, the layer follows."""

    def __init__(self, part: Any) -> None:
        self._part = part
        self._whole: Any = part.base if isinstance(part, Cells) and part.layer is None else part
        self._layer: Layer | None = self._whole.layer if isinstance(self._whole, Cells) else None

    def __enter__(self) -> Grid:
        cells = np.asarray(self._part)
        if self._layer is not None and not np.array_equal(self._layer.values, self._whole):
            raise InputError(
                f"These are earlier values of the layer {self._layer.name}. Assign to "
                "layer.values itself, or change a copy()."
            )
        if isinstance(self._part, Cells):
            cells.flags.writeable = True
        return cells

    def __exit__(self, failure: type | None, *_: object) -> None:
        if self._layer is not None:
            try:
                if failure is None:
                    self._layer.values = self._whole
            finally:  # the layer may refuse the values, or cut them to `upper`
                self._whole.base[...] = self._layer.values
