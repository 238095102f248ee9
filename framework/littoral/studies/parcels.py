"""Sends objects to another process with all the user's code that they need."""

from __future__ import annotations

import copyreg
import pickle
import sys
import threading
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from types import ModuleType
from typing import Any, Generic, TypeVar, cast

from littoral.errors import InputError, LittoralError
from littoral.ownership import is_users
from littoral.plugins import LOADED, PluginFile
from littoral.provenance.marks import Marker
from littoral.provenance.modules import ModuleText, TextImporter

T = TypeVar("T")
CACHED: type = type(cache(print))
THIS_PROCESS = uuid.uuid4().hex

# Before Python 3.12 this holds a lock, which would keep a user's class from travelling.
copyreg.pickle(cached_property, lambda p: (cached_property, (p.func,), {"attrname": p.attrname}))


@dataclass
class _Open:
    """The one parcel that this process has open."""

    name: str = ""
    contents: object = None
    importer: TextImporter | None = None
    lock: threading.Lock = field(default_factory=threading.Lock)


_OPEN = _Open()


@dataclass(frozen=True)
class Parcel(Generic[T]):
    """Its receiver shares no files with us.

    Plugin files go as text, and so does any module that they or a function import. A user's other
    classes and functions go by value.
    """

    plugins: tuple[PluginFile, ...]
    modules: dict[str, ModuleText]
    assigned: dict[str, dict[str, object]]  # the numbers and text that those modules hold here
    data: bytes
    sender: str = field(default_factory=lambda: THIS_PROCESS)
    name: str = field(default_factory=lambda: uuid.uuid4().hex)

    @classmethod
    def of(cls, contents: T, marker: Marker) -> Parcel[T]:
        """Pack something that `marker` has marked."""
        import cloudpickle

        by_value = [module for module in _users_modules() if module.__name__ not in marker.modules]
        copyreg.pickle(CACHED, _cached_function)
        try:
            for module in by_value:
                cloudpickle.register_pickle_by_value(module)
            data = cloudpickle.dumps(contents)
        except (pickle.PicklingError, TypeError, LittoralError) as error:
            raise InputError(
                f"The study cannot be sent to a worker: {error}. If a global of your script holds "
                "an open file or the like, make it inside a function, or move it to a plugin file."
            ) from error
        finally:
            del copyreg.dispatch_table[CACHED]
            for module in by_value:
                cloudpickle.unregister_pickle_by_value(module)
        assigned = {name: _constants(name) for name in marker.modules}
        return cls(tuple(LOADED.values()), marker.modules, assigned, data)

    def opened(self) -> T:
        """The contents. These bytes come from the study's own process, never from a stored file."""
        with _OPEN.lock:
            if _OPEN.name != self.name:
                _OPEN.name, _OPEN.contents = "", None
                if self.sender != THIS_PROCESS:
                    self._take_over_imports()
                _OPEN.contents, _OPEN.name = self._loaded(), self.name
            return cast(T, _OPEN.contents)

    def _take_over_imports(self) -> None:
        """A cluster's worker outlives a study, and must keep none of its code for the next."""
        earlier = _OPEN.importer
        for name in *LOADED, *self.modules, *(earlier.served if earlier else ()):
            sys.modules.pop(name, None)
        LOADED.clear()
        _OPEN.importer = TextImporter(self.modules, self.assigned)
        sys.meta_path[:] = [_OPEN.importer, *(f for f in sys.meta_path if f is not earlier)]

    def _loaded(self) -> object:
        while True:
            try:
                return pickle.loads(self.data)
            except ModuleNotFoundError as error:  # run only the plugin files that are used
                needed = [plugin for plugin in self.plugins if plugin.module == error.name]
                if not needed:
                    raise
                needed[0].load()


def _cached_function(wrapper: Any) -> Any:
    """A user's function under `functools.cache` goes by value too, with an empty cache."""
    if wrapper.__module__ in LOADED or not is_users(wrapper.__module__):
        return wrapper.__qualname__
    return _with_cache, (wrapper.__wrapped__, wrapper.cache_parameters())


def _with_cache(function: Callable[..., object], options: dict[str, Any]) -> object:
    return lru_cache(**options)(function)


def _constants(module: str) -> dict[str, object]:
    held = getattr(sys.modules.get(module), "__dict__", {})
    return {k: v for k, v in held.items() if type(v) in (bool, int, float, str) and k[:2] != "__"}


def _users_modules() -> list[ModuleType]:
    """Source modules from outside the installation, which a worker may not be able to import."""
    return [
        module
        for name, module in list(sys.modules.items())
        if str(getattr(module, "__dict__", {}).get("__file__")).endswith(".py")
        and module.__name__ == name
        and name not in LOADED
        and is_users(name)
    ]
