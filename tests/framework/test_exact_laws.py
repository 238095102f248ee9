"""Rules as a user would write them, against the laws that theory gives."""

import math

import numpy as np
import pytest
from scipy import linalg, stats

import littoral as lt
from support import Die, Dot, Ghost, assert_binomial, assert_mean, assert_variance


class Breed(lt.Rule):
    agents = Dot

    def rate(self, agent):
        return 1.5

    def fire(self, agent):
        self.sim.add(Dot())


class Arrive(lt.SystemRule):
    def rate(self):
        return 8.0

    def fire(self):
        self.sim.add(Dot())


def final_counts(rules, founders, until, runs=3000):
    counts = []
    for seed in range(runs):
        sim = lt.Simulation(None, [rule() for rule in rules], seed)
        for _ in range(founders):
            sim.add(Dot())
        sim.run(until)
        counts.append(sim.count(Dot))
    return counts


def assert_distributed(times, cdf):
    assert stats.kstest(times, cdf).pvalue > 1e-4


def lifetimes(rule, count=5000):
    sim = lt.Simulation(None, [rule], seed=1)
    for _ in range(count):
        sim.add(Dot())
    times = []
    while sim.count():
        sim.step()
        times += [sim.now] * (count - sim.count() - len(times))
    return np.array(times)


@pytest.mark.parametrize(
    ("rules", "founders", "mean", "variance"),
    [
        ([Die], 20, 20 / math.e, 20 / math.e * (1 - 1 / math.e)),
        ([Breed], 3, 3 * math.e**1.5, 3 * math.e**1.5 * (math.e**1.5 - 1)),
        ([Breed, Die], 5, 5 * math.e**0.5, 5 * 2.5 / 0.5 * math.e**0.5 * (math.e**0.5 - 1)),
        ([Arrive, Die], 0, 8 * (1 - 1 / math.e), 8 * (1 - 1 / math.e)),
    ],
    ids=["death", "birth", "birth-death", "immigration-death"],
)
def test_birth_death_and_immigration_have_their_exact_moments(rules, founders, mean, variance):
    counts = final_counts(rules, founders, until=1)
    assert_mean(counts, mean, variance)
    assert_variance(counts, variance)


def test_a_density_dependent_rate_matches_the_master_equation():
    class Crowd(Die):
        depends_on = (lt.Count(Dot),)

        def rate(self, agent):
            return 0.3 * self.sim.count(Dot)

    n = np.arange(40.0)
    generator = np.diag(np.full(39, 8.0), 1) + np.diag(0.3 * n[1:] ** 2, -1)
    chances = linalg.expm(generator - np.diag(generator.sum(axis=1)))[12]
    counts = final_counts([Arrive, Crowd], 12, until=1, runs=2000)
    assert_mean(counts, chances @ n)
    assert_variance(counts, chances @ n**2 - (chances @ n) ** 2)


def test_a_time_varying_rate_has_its_exact_survival_curve():
    class Tide(Die):
        def rate(self, agent):
            return 1 + math.sin(3 * self.sim.now)

        def rate_bound(self, agent):
            return 2.0

    assert_distributed(lifetimes(Tide()), lambda t: 1 - np.exp(-t - (1 - np.cos(3 * t)) / 3))


def test_a_falling_rate_may_be_its_own_bound():
    class Harden(Die):
        def rate(self, agent):
            return 2 / (1 + self.sim.now)

        rate_bound = rate

    assert_distributed(lifetimes(Harden()), lambda t: 1 - (1 + t) ** -2.0)


def test_a_time_varying_system_rate_gives_its_poisson_count():
    class Season(Arrive):
        def rate(self):
            return 10 * self.sim.now

        def rate_bound(self):
            return 10.0

    counts = final_counts([Season], 0, until=1, runs=2000)
    assert_mean(counts, 5, 5)
    assert_variance(counts, 5)


def test_a_delay_gives_any_waiting_time_law():
    class Age(Die):
        def delay(self, agent):
            return self.sim.rng.weibull(3)

    assert_distributed(lifetimes(Age()), stats.weibull_min(3).cdf)


def test_a_rule_with_every_makes_a_trial_at_each_tick():
    times = lifetimes(Die(hazard=0.6, every=0.5))
    for tick in 1, 2, 3, 7:
        assert_binomial((times == tick / 2).sum(), 5000, 0.3 * 0.7 ** (tick - 1))


def test_competing_rules_on_several_kinds_each_fire_at_their_own_rate():
    class Heavy(Dot):
        energy = 3.0

    class Blink(lt.Rule):
        speed: float

        def rate(self, agent):
            return self.speed * getattr(agent, "energy", 1)

        def fire(self, agent):
            key = self.speed, type(agent)
            fired[key] = fired.get(key, 0) + 1

    fired = {}
    sim = lt.Simulation(None, [Blink(agents=Dot, speed=1), Blink(agents=lt.Agent, speed=4)], seed=1)
    for kind in [Dot] * 10 + [Heavy] * 20 + [Ghost] * 5:
        sim.add(kind())
    sim.run(100)
    expected = {
        (1, Dot): 1000,
        (1, Heavy): 6000,
        (4, Dot): 4000,
        (4, Heavy): 24_000,
        (4, Ghost): 2000,
    }
    assert fired.keys() == expected.keys()
    for key, mean in expected.items():
        assert abs(fired[key] - mean) < 4 * math.sqrt(mean)
