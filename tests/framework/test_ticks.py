"""With `every`, each agent has one trial at each tick, at the rate that it has at its turn."""

from collections import Counter
from itertools import permutations

import numpy as np
import pytest
from scipy import stats

import littoral as lt
from support import Die, Dot, assert_binomial, assert_mean, assert_variance


def crowd(rules, count, seed=1, **options):
    sim = lt.Simulation(None, rules, seed, **options)
    for _ in range(count):
        sim.add(Dot())
    return sim


class Age(lt.StepRule):
    def step(self):
        for dot in self.sim.agents():
            dot.energy += 1


class Senesce(Die):
    every = 1

    def rate(self, dot):
        return 0.05 * dot.energy


@pytest.mark.parametrize(
    ("rules", "ages"),
    [
        ([Age(), Senesce()], [2, 3, 4, 5]),
        ([Senesce(), Age()], [1, 2, 3, 4]),
        ([Age(priority=1), Senesce()], [1, 2, 3, 4]),
    ],
)
def test_a_rate_that_a_step_changes_is_tried_in_the_order_of_the_rules(rules, ages):
    sim = crowd(rules, 20_000)
    sim.run(4)
    assert_binomial(sim.count(), 20_000, np.prod(1 - 0.05 * np.array(ages)))


class ByCount(Die):
    every = 1

    def rate(self, dot):
        return self.sim.count(Dot) / 12


class ByOwnState(Die):
    """The same rate, kept in each agent, so that it is read again in the middle of a tick."""

    every = 1

    def rate(self, dot):
        return dot.energy * 10 / 12

    def removed(self, _):
        for dot in self.sim.agents():
            dot.energy = self.sim.count() / 10


@pytest.mark.parametrize("rule", [ByCount, ByOwnState])
def test_a_density_dependent_trial_matches_taking_the_turns_one_by_one(rule):
    chances = Counter({10: 1.0})
    for _ in range(2):  # ticks
        turns = Counter({(n, n): p for n, p in chances.items()})
        for left in range(10, 0, -1):
            for n in range(1, 11):
                p = turns.pop((n, left), 0)
                turns[n - 1, left - 1] += p * n / 12
                turns[n, left - 1] += p * (1 - n / 12)
        chances = Counter({n: p for (n, _), p in turns.items() if p})
    mean = sum(n * p for n, p in chances.items())
    counts = []
    for seed in range(3000):
        sim = crowd([rule()], 10, seed)
        sim.run(2)
        counts.append(sim.count())
    assert_mean(counts, mean)
    assert_variance(counts, sum(n * n * p for n, p in chances.items()) - mean**2)


class Call(lt.Rule):
    """Fires for certain, and has every rate read again at each turn."""

    agents, every = Dot, 1

    def start(self):
        self.order = []

    def rate(self, dot):
        return min(1, dot.energy + len(self.sim.state))

    def fire(self, dot):
        self.order.append(dot.id)
        self.sim.state["last"] = dot.id
        self.sim.redraw(self.sim.agents()[0], Call)


@pytest.mark.parametrize("queue", ["heap", "sorted"])
def test_each_agent_has_one_turn_a_tick_and_every_order_is_as_likely(queue):
    sim = crowd([call := Call()], 3, queue=queue)
    sim.run(3000)
    orders = Counter(zip(*[iter(call.order)] * 3, strict=True))
    assert (orders.keys(), orders.total()) == (set(permutations([1, 2, 3])), 3000)
    assert stats.chisquare(list(orders.values())).pvalue > 1e-4


def test_an_agent_woken_in_a_tick_is_tried_only_if_its_turn_is_still_to_come():
    class Rouse(Die):
        every = 1

        def rate(self, dot):
            return dot.energy

        def fire(self, dot):
            self.sim.remove(dot)
            for other in self.sim.agents():
                other.energy = 1

    left = []
    for seed in range(2000):
        sim = crowd([Rouse()], 1, seed)
        for _ in range(4):
            sim.add(Dot(energy=0))
        sim.run(1)
        left.append(sim.count())
    assert stats.chisquare(np.bincount(left, minlength=5)).pvalue > 1e-4  # its place is uniform


def test_a_rate_that_reads_a_count_is_read_a_few_times_a_tick():
    class Counted(Die):
        every = 1

        def rate(self, dot):
            reads.append(dot)
            return self.sim.count(Dot) / 20_000

    reads = []
    crowd([Counted()], 10_000).run(1)
    assert len(reads) < 3.1 * 10_000


def test_a_trial_may_read_the_time_with_no_bound():
    sim = crowd([type("Season", (Senesce,), {"rate": lambda r, _: r.sim.now / 10})()], 5000)
    sim.run(3)
    assert_binomial(sim.count(), 5000, 0.9 * 0.8 * 0.7)


@pytest.mark.parametrize(("priority", "left"), [(0, 2), (1, 0)])
def test_a_newborn_is_tried_in_its_first_tick_only_by_a_rule_of_later_priority(priority, left):
    class Split(Die):
        def fire(self, dot):
            self.sim.remove(dot)
            self.sim.add(Dot()), self.sim.add(Dot())

    sim = crowd([Split(every=1), Die(every=1, priority=priority)], 1)
    sim.run(1)
    assert sim.count() == left


def test_a_system_rule_has_one_trial_a_tick_however_its_rate_changes():
    class Arrive(lt.SystemRule):
        every = 0.5

        def rate(self):
            return 2 - 1e-9 * self.sim.count()

        def fire(self):
            self.sim.add(Dot())

    sim = crowd([Arrive(), Age(every=0.5)], 0)
    sim.run(10)
    assert [dot.born for dot in sim.agents()] == [k / 2 for k in range(1, 21)]


def test_a_fork_in_the_middle_of_a_tick_has_the_same_future():
    sim = crowd([ByOwnState(every=0.2), ByCount(every=0.2), Age(every=0.2)], 10)
    forks = []
    for _ in range(12):
        forks.append(lt.fork(sim))
        sim.step()
    for each in sim, *forks:
        each.run(0.4)
    assert len({(each.table().to_csv(), each.rng.random()) for each in (sim, *forks)}) == 1


@pytest.mark.parametrize(
    ("every", "ticks", "span"), [(1 / 3, 3, 1), (1 / 52, 52, 1), (1 / 365.25, 1461, 4)]
)
def test_a_fraction_of_a_year_gives_every_year_the_same_ticks(every, ticks, span):
    sim = crowd([Age(every=every)], 1)
    for year in range(1, 21):
        sim.run(year * span)
        assert sim.agents()[0].energy == 1 + year * ticks
    result = lt.run("mussel-sbd", params={"side": 3}, every=every, until=span)
    assert len(result.series) == ticks + 1
