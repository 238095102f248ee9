# cython: nonecheck=False
"""Scalar random draws, served from blocks that NumPy's PCG64 fills."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, MappingView, Sequence, Set
from numbers import Integral, Real
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import cython
import numpy as np
from numpy.typing import ArrayLike

from littoral.compilation import imitate_signatures
from littoral.errors import InputError

if not cython.compiled:
    from math import exp

    from littoral.compilation import amend

BLOCK = 1024
INFINITY = float("inf")


def checked_seed(seed: object) -> int:
    """The seed as an int, or a fresh one for None. Fresh seeds fit a spreadsheet's 15 digits."""
    if seed is None:
        return int(np.random.default_rng().integers(2**48))
    if isinstance(seed, bool) or not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"A seed is a whole number of 0 or more, not {seed!r}.")
    return int(seed)


class Frozen(BaseException):
    """A draw where none may be made. It is no `Exception`, so that users' code lets it pass."""


class Scalars:
    """The common draws, one number at a time, as compiled rules call them."""

    def __init__(self, seed: int) -> None:
        self._generator = np.random.Generator(np.random.PCG64(seed))
        self._loans = 0  # how often the generator has been used or handed out
        self._frozen: tuple[int, int] | None = None
        self._blocks = np.zeros((2, BLOCK))
        self._uniforms: Any = self._blocks[0].data
        self._exponentials: Any = self._blocks[1].data
        self._uniforms_left = 0
        self._exponentials_left = 0

    @property
    def generator(self) -> np.random.Generator:
        """NumPy's generator, which fills the blocks."""
        if self._frozen is not None:
            raise Frozen
        self._loans += 1
        return self._generator

    def random(self) -> float:
        """Uniform on [0, 1)."""
        if self._uniforms_left == 0:
            self._uniforms_left = self._fill(0)
        self._uniforms_left -= 1
        return self._uniforms[self._uniforms_left]  # type: ignore[no-any-return]

    def uniform(self, low: float = 0.0, high: float = 1.0) -> float:
        """Uniform on [low, high)."""
        if not 0 <= high - low < INFINITY:
            raise InputError(f"uniform needs finite limits, the lower first; not {low} and {high}.")
        return low + (high - low) * self.random()

    def exponential(self, mean: float = 1.0) -> float:
        """An exponential waiting time with this mean."""
        if not mean >= 0:
            raise InputError(f"An exponential's mean must be 0 or more, not {mean}.")
        return mean * self.standard_exponential()

    def standard_exponential(self) -> float:
        """An exponential waiting time with mean 1."""
        if self._exponentials_left == 0:
            self._exponentials_left = self._fill(1)
        self._exponentials_left -= 1
        return self._exponentials[self._exponentials_left]  # type: ignore[no-any-return]

    def integers(self, low: int, high: int | None = None) -> int:
        """A whole number in [0, low), or in [low, high)."""
        start = 0
        span = low
        if high is not None:
            start = low
            span = int(high) - low
        if span <= 0:
            raise InputError(f"There is no whole number in [{start}, {start + span}).")
        if span <= 1_000_000_000:  # scaling a 53-bit fraction is then even to 1 part in 10⁷
            offset = int(self.random() * span)
            return start + offset
        return start + int(self.generator.integers(span))

    def poisson(self, lam: float = 1.0) -> int:
        """A Poisson count with mean `lam`."""
        if not 0 <= lam < 10:
            return int(self.generator.poisson(lam))
        draw = self.random()
        if draw < 1 - lam:  # below exp(-lam) for certain
            return 0
        count = 0
        term = exp(-lam)
        while draw >= term > 0:
            draw -= term
            count += 1
            term *= lam / count
        return count

    def _fill(self, row: int) -> int:
        draw = self.generator.standard_exponential if row else self.generator.random
        draw(out=self._blocks[row])
        return BLOCK

    def _position(self) -> int:
        """A number that every draw raises."""
        return 2 * BLOCK * self._loans - self._uniforms_left - self._exponentials_left

    def _progress(self) -> int:
        """`_position`, for code that is not compiled."""
        return self._position()

    def _freeze(self) -> None:
        """Until `_thaw`, any draw raises `Frozen` and leaves the stream as it was."""
        self._frozen = self._uniforms_left, self._exponentials_left
        self._uniforms_left = self._exponentials_left = 0

    def _thaw(self) -> None:
        assert self._frozen is not None
        self._uniforms_left, self._exponentials_left = self._frozen
        self._frozen = None

    def _export(self) -> dict[str, Any]:
        return {
            "generator": self._generator.bit_generator.state,
            "children": self._generator.bit_generator.seed_seq.n_children_spawned,  # type: ignore[attr-defined]
            "uniforms": self._blocks[0, : self._uniforms_left].tolist(),
            "exponentials": self._blocks[1, : self._exponentials_left].tolist(),
        }

    def _import(self, saved: dict[str, Any]) -> None:
        self._generator.bit_generator.state = saved["generator"]
        seeds: Any = self._generator.bit_generator.seed_seq
        seeds.__init__(**{**seeds.state, "n_children_spawned": saved.get("children", 0)})
        for row, name in enumerate(("uniforms", "exponentials")):
            self._blocks[row, : len(saved[name])] = saved[name]
        self._uniforms_left = len(saved["uniforms"])
        self._exponentials_left = len(saved["exponentials"])


class RandomStream(Scalars):
    """A simulation's randomness, with the names and arguments of NumPy's `Generator`.

    The common draws are below, in their quick forms for one number. They also take `size` and
    arrays. Any other (`normal`, `gamma`, `binomial`, `shuffle`, ...) goes to `generator`.
    """

    if not cython.compiled and TYPE_CHECKING:  # Cython would otherwise make a slot of it

        def __getattr__(self, name: str) -> Any: ...

    def choice(
        self, a: Any, size: Any = None, replace: bool = True, p: Any = None, **more: Any
    ) -> Any:
        """One of the items of `a`, as it is, by position. Give `p=` for uneven chances."""
        plain, one = type(a) is list or type(a) is tuple, size is None and not more
        if one and type(a) is int and a > 0 and replace is True:
            return int(self.generator.integers(a)) if p is None else self._pick(a, p)
        if not plain and isinstance(a, (Set, Mapping, Iterator, MappingView)):
            raise InputError(f"Cannot choose from a {type(a).__name__}: make a list of it first.")
        if not (one and (plain or isinstance(a, (Sequence, np.ndarray)))):
            return self.generator.choice(a, size, replace, p, **more)
        if len(a) == 0:
            raise InputError("Cannot choose from an empty sequence.")
        return a[Scalars.integers(self, len(a)) if p is None else self._pick(len(a), p)]

    def _pick(self, count: int, p: ArrayLike) -> int:
        """NumPy's very draw, without the arrays that make it slow for a short list."""
        few = type(p) is np.ndarray and p.dtype == np.float64 and p.size <= 100
        chances: Any = p.tolist() if few else p  # type: ignore[union-attr]
        total = total_chance(chances) if type(chances) in (list, tuple) else 0.0
        if not (abs(total - 1) < 1e-9 and len(chances) == count):
            return int(self.generator.choice(count, p=chances))
        draw, running = float(self.generator.random()), 0.0
        for k in range(count - 1):
            running += float(chances[k])
            if running / total > draw:
                return k
        return count - 1

    def words(self, count: int) -> Any:
        """A buffer of `count` or more uniform 32-bit integers: cheap draws for tight loops."""
        return self.generator.bit_generator.random_raw(count // 2 + 1).view(np.uint32).data


# A compiled method has one signature. So Python sees the functions below in the place of those of
# `Scalars`, while compiled rules still call the quick forms directly.


def _check_out(out: object) -> None:
    """NumPy takes anything for an array here, and can crash."""
    if not (out is None or isinstance(out, np.ndarray)):
        raise InputError(f"out must be an array, not {out!r}.")


def _random(self: RandomStream, size: Any = None, dtype: Any = None, out: Any = None) -> Any:
    if size is None and dtype is None and out is None:
        return Scalars.random(self)
    _check_out(out)
    return self.generator.random(size, np.float64 if dtype is None else dtype, out)


def _standard_exponential(self: RandomStream, *args: Any, **options: Any) -> Any:
    if args or options:
        _check_out(options.get("out", args[3] if len(args) > 3 else None))
        return self.generator.standard_exponential(*args, **options)
    return Scalars.standard_exponential(self)


def _uniform(self: RandomStream, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
    if size is None and is_number(low) and is_number(high):
        return Scalars.uniform(self, low, high)
    return self.generator.uniform(low, high, size)


def _exponential(
    self: RandomStream, scale: Any = 1.0, size: Any = None, *, mean: Any = None
) -> Any:
    scale = scale if mean is None else mean
    if size is None and is_number(scale):
        return Scalars.exponential(self, scale)
    return self.generator.exponential(scale, size)


def _integers(
    self: RandomStream,
    low: Any,
    high: Any = None,
    size: Any = None,
    dtype: Any = None,
    endpoint: bool = False,
) -> Any:
    plain = size is None and dtype is None and not endpoint
    if plain and is_small(low) and (high is None or is_small(high)):
        return Scalars.integers(self, int(low), high)
    return self.generator.integers(low, high, size, np.int64 if dtype is None else dtype, endpoint)


def _poisson(self: RandomStream, lam: Any = 1.0, size: Any = None) -> Any:
    if size is None and is_number(lam):
        return Scalars.poisson(self, lam)
    return self.generator.poisson(lam, size)


def total_chance(chances: Sequence[object]) -> float:
    """Their sum, or 0 unless all are plain numbers from 0 to 1."""
    total = 0.0
    for chance in chances:
        if not (isinstance(chance, (float, int)) and 0 <= chance <= 1):
            return 0.0
        total += float(chance)
    return total


def is_number(value: object) -> bool:
    """Whether this is one real number, and no array."""
    return isinstance(value, (float, int)) or isinstance(value, Real)  # noqa: SIM101 - for speed


def is_small(value: Any) -> bool:
    """Whether this is a number whose sums fit in 64 bits."""
    return is_number(value) and -1e18 < value < 1e18


if not cython.compiled:
    imitate_signatures(Scalars)

for _draw in _random, _standard_exponential, _uniform, _exponential, _integers, _poisson:
    amend(RandomStream, _draw.__name__[1:], _draw)

# One by one, because a `__getattr__` would slow the look-up of every method.
for _name in dir(np.random.Generator):
    if not (_name.startswith("_") or hasattr(RandomStream, _name)):
        amend(RandomStream, _name, property(attrgetter(f"generator.{_name}")))
