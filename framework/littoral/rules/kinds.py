"""The bases of rules for pairs, and for state that drifts."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from littoral.rules.bases import BaseRule, Rule

if TYPE_CHECKING:
    from littoral.space.kernels import Kernel


class PairRule(BaseRule):
    """A process between two agents. `agents` is a pair of classes, which may be the same.

    Each ordered pair of distinct agents fires at `rate() × kernel(distance) × chance(a, b)`. The
    rate and the kernel are followed. Define `rate` and `fire`; the other two are optional.
    """

    def rate(self) -> float:
        """Firings per unit time for one pair, before the kernel and the chance."""
        raise NotImplementedError

    def kernel(self) -> Kernel | None:
        """How the rate falls with distance. With None, every pair is alike: mass action."""
        return None

    def chance(self, first: Any, second: Any) -> float:
        """From 0 to 1. It may read anything, the time included."""
        return 1.0

    def fire(self, first: Any, second: Any) -> None:
        """What happens."""
        raise NotImplementedError


class DriftRule(Rule):
    """The attribute named `state` changes smoothly: d(value)/dt = slope − decay × value.

    The attribute always gives its value now, and may be assigned. `slope` and `decay` are followed
    like rates.
    """

    def slope(self, agent: Any) -> float:
        """The change per unit time, apart from decay."""
        return 0.0

    def decay(self, agent: Any) -> float:
        """The share that is lost per unit time. A negative one makes it grow."""
        return 0.0


class ThresholdRule(Rule):
    """Fires at the instant that the attribute named `state`, or "size", reaches a level.

    Define `fire`, and one of `below` and `above`. It fires once for each crossing, by drift, growth
    or assignment, and at once for an agent that arrives at or past the level.
    """

    def below(self, agent: Any) -> float:
        """The level to fall to. It is followed like a rate."""
        raise NotImplementedError

    def above(self, agent: Any) -> float:
        """The level to rise to."""
        raise NotImplementedError
