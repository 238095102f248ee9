# cython: nonecheck=False
"""The summed size of a population, at a cost that does not depend on its number.

Agents may grow at different rates, so no single exponential gives their sum. It is kept as a
Taylor series in the time since `_epoch`. An epoch lasts at most a quarter of the fastest
growth's time constant, over which twelve terms are exact to rounding; then the series is
summed afresh. Epochs are multiples of a power of two, so it makes no difference when, or
whether, anyone reads the total.
"""

from __future__ import annotations

from math import frexp, ldexp

import cython

from littoral.agents.agent import Agent
from littoral.agents.population import Population, Total
from littoral.errors import InputError
from littoral.time.arrays import doubles
from littoral.time.events import Timeline
from littoral.time.tracking import Source, Tracker

if not cython.compiled:
    from math import floor

TERMS = 12
NOT_YOURS = "A size sum comes from sim.size_sum."
INFINITY = float("inf")


class SizeSum(Total):
    """The sum of the diameters of one kind of agent. Get one from `sim.size_sum(kind)`."""

    def __init__(
        self, timeline: Timeline, tracker: Tracker, kind: type, populations: list[Population]
    ) -> None:
        if not isinstance(tracker, Tracker) or not isinstance(timeline, Timeline):
            raise InputError(NOT_YOURS)
        self.kind = kind
        self._timeline = timeline
        self._tracker = tracker
        self._source: Source | None = None
        self._populations = populations
        self._terms = doubles(TERMS)
        self._factors = doubles(TERMS)  # (−decay)^(k − 1) / k!, for the last decay seen
        self._factors[1] = 1.0
        self._decay = 0.0
        self._span = INFINITY
        for population in populations:
            for agent in population.members():
                self._shorten_span(agent)
        self._rebuild()

    def value(self) -> float:
        """The sum now."""
        tracker = self._tracker
        if tracker is None:
            raise InputError(NOT_YOURS)
        if tracker.noting:
            if self._source is None:
                self._source = Source()
            tracker.follow(self._source, True)
        if self._growers and (tracker.guarded or tracker.noting):
            tracker.drifts("a growing size")
        if self._timeline.displaced:  # the series is for the real time only
            return self._summed_afresh()
        self._keep_up()
        if self._count == 0:
            return 0.0
        elapsed = self._timeline.now - self._epoch
        total = 0.0
        for k in range(TERMS - 1, -1, -1):
            total = total * elapsed + self._terms[k]
        return max(total, 0.0)

    def _summed_afresh(self) -> float:
        total = 0.0
        for population in self._populations:
            for agent in population.members():
                total += agent._diameter_()
        return total

    def tally(self, agent: Agent, sign: int) -> None:
        self._keep_up()
        if self._source is not None:
            self._source.wake()
        if agent._pace_ != 0 and self._shorten_span(agent):
            self._rebuild()  # an agent's pace is set while it is enrolled, so this counts it
        else:
            self._accumulate(agent, sign)

    def _keep_up(self) -> None:
        if self._timeline.now >= self._epoch + self._span:
            self._rebuild()

    def _shorten_span(self, agent: Agent) -> bool:
        decay = 0.0 if agent._law_ is None else agent._law_.decay(agent._pace_)
        if decay == 0 or decay * self._span <= 0.25:
            return False
        self._span = ldexp(0.5, frexp(0.25 / decay)[1])
        return True

    def _accumulate(self, agent: Agent, sign: int) -> None:
        self._count += sign
        law = agent._law_
        if law is not None:
            self._growers += sign
        if law is None or agent._pace_ == 0:
            self._terms[0] += sign * agent._size_
            return
        size = law.size_after(agent._size_, agent._pace_, self._epoch - agent._since_)
        self._terms[0] += sign * size
        speed = sign * law.speed(size, agent._pace_)
        decay = law.decay(agent._pace_)
        if decay != self._decay:
            self._decay = decay
            for k in range(2, TERMS):
                self._factors[k] = self._factors[k - 1] * -decay / k
        for k in range(1, TERMS):
            self._terms[k] += speed * self._factors[k]

    def _rebuild(self) -> None:
        self._epoch = 0.0
        if self._span < INFINITY:
            self._epoch = floor(self._timeline.now / self._span) * self._span
        self._count: int = 0
        self._growers: int = 0
        for k in range(TERMS):
            self._terms[k] = 0.0
        for population in self._populations:
            for agent in population.in_order():
                if agent is not None:
                    self._accumulate(agent, 1)

    def _export(self) -> list[float]:
        return [self._epoch, self._span, *[self._terms[k] for k in range(TERMS)]]

    def _import(self, saved: list[float]) -> None:
        self._rebuild()
        self._epoch, self._span = saved[:2]
        for k in range(TERMS):
            self._terms[k] = saved[2 + k]
