"""NumPy's arrays in a checkpoint. A view is stored as a window on the array that owns it."""

from __future__ import annotations

from base64 import b64decode, b64encode
from typing import Any

import numpy as np
from numpy.lib.format import descr_to_dtype, dtype_to_descr
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from littoral.errors import StorageError

Array = NDArray[Any]


def is_plain(dtype: np.dtype[Any]) -> bool:
    """Whether JSON can hold items of this type as they are."""
    return dtype.kind in "biuU" or (dtype.kind == "f" and dtype.itemsize <= 8)


def plain_dtype(name: str) -> np.dtype[Any]:
    """The type of this name, if it is a plain one."""
    dtype = np.dtype(name)
    if not is_plain(dtype):
        raise StorageError(f"Stored data may not hold an array of {dtype}.")
    return dtype


def owner_of(array: Array) -> Array:
    """The array whose memory this is a view of, or else the array itself."""
    owner: Any = array
    link = array.base
    while link is not None:
        owner = link if isinstance(link, np.ndarray) else owner
        link = link.obj if isinstance(link, memoryview) else getattr(link, "base", None)
    whole = type(owner) is np.ndarray and np.shares_memory(owner.ravel("K"), owner)
    return owner if whole and array.size else array


def window(array: Array, owner: Array) -> dict[str, Any]:
    """Where a view lies in its owner's memory."""
    offset = array.__array_interface__["data"][0] - owner.__array_interface__["data"][0]
    return {"shape": array.shape, "offset": offset, "strides": array.strides}


def view(owner: Array, dtype: np.dtype[Any], place: dict[str, Any]) -> Array:
    """The view at a `window`. NumPy refuses one that would reach beyond the memory."""
    memory, shape, offset, strides = (
        owner.ravel("K"),
        place["shape"],
        place["offset"],
        place["strides"],
    )
    if not (dtype.hasobject or owner.dtype.hasobject):
        return np.ndarray(shape, dtype, memory.view(np.uint8), offset, strides)
    if dtype != owner.dtype or any(n % dtype.itemsize for n in (offset, *strides)):
        raise StorageError("Stored data may not take an array's objects for anything else.")
    np.ndarray(shape, np.intp, np.empty(memory.size, np.intp), offset, strides)
    return as_strided(memory[offset // dtype.itemsize :], shape, strides)


def in_memory_order(array: Array) -> tuple[Array, dict[str, Any]]:
    """An owner's items in the order that its views count on, and how to lay them out again."""
    flat = array.ravel("K")
    if array.flags.c_contiguous or not np.shares_memory(flat, array):
        return array.ravel(), {"shape": array.shape}
    return flat, {"shape": array.shape, "offset": 0, "strides": array.strides}


def laid_out(flat: Array, layout: dict[str, Any]) -> Array:
    """Undo `in_memory_order`."""
    return view(flat, flat.dtype, layout) if "strides" in layout else flat.reshape(layout["shape"])


def to_text(array: Array) -> str:
    """The bytes of an array that holds no objects."""
    return b64encode(array.tobytes()).decode()


def from_text(text: str, dtype: np.dtype[Any]) -> Array:
    """Undo `to_text`. NumPy refuses a type that holds objects."""
    return np.frombuffer(b64decode(text), dtype).copy()


def describe(dtype: np.dtype[Any]) -> Any:
    """A type as text, lists and tuples."""
    return dtype_to_descr(dtype)


def described(description: Any) -> np.dtype[Any]:
    """Undo `describe`."""
    return descr_to_dtype(description)
