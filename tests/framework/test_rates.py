"""Rates are never silently stale, and a rule that cannot work says why."""

import math
import traceback

import pytest

import littoral as lt
from support import Die, Dot, Ghost


def rule_with(rate, base=Die, **members):
    return type("Probe", (base,), {"rate": rate, "fire": lambda *_: None, **members})()


def started(*rules, check=False):
    sim = lt.Simulation(lt.Plane(20, 20), rules, seed=1, check=check)
    return sim, sim.add(Dot(size=1), 5, 5)


def test_assigning_state_moving_and_resizing_are_all_noticed():
    sim, dot = started(rule := rule_with(lambda self, a: a.energy * (a.x > 7) * (a.size > 2)))
    clock = sim.clock(dot, rule)
    sim.move(dot, 9, 9)
    assert (clock.pending, clock.time) == (False, math.inf)
    dot.size = 3
    assert clock.pending
    dot.energy = 0
    assert not clock.pending


def test_an_unchanged_rate_leaves_its_event_where_it_is():
    sim, dot = started(Die())
    due = sim.clock(dot, Die).time
    dot.energy = 5
    sim.move(dot, 7, 7)
    sim.refresh(dot)
    assert sim.clock(dot, Die).time == due


def test_a_delay_is_drawn_only_on_arrival_and_after_firing():
    draws = []
    rule = type(
        "Wait",
        (Die,),
        {"delay": lambda self, a: draws.append(self.sim.now) or 2.0, "fire": lambda *_: None},
    )()
    sim, dot = started(rule)
    sim.schedule(setattr, dot, "energy", 7, at=1)
    sim.run(5)
    assert draws == [0, 2, 4]


def test_assigning_a_parameter_that_a_rate_reads_is_noticed():
    sim, dot = started(die := Die(hazard=0))
    sim.run(10)
    die.hazard = 1e9
    sim.run(10.001)
    assert not dot.alive


def test_a_counter_kept_in_a_rule_costs_no_rereading():
    class Counting(Die):
        count: int = 0

        def rate(self, agent):
            reads.append(agent)
            return self.hazard

        def fire(self, agent):
            self.count += 1

    reads = []
    sim = lt.Simulation(None, [rule := Counting()], seed=1)
    for _ in range(1000):
        sim.add(Dot())
    sim.run(3)
    assert len(reads) < 1.1 * (1000 + rule.count)  # one for each draw, and some spot checks


def test_near_follows_every_change_nearby():
    rule = rule_with(
        lambda self, a: sum(n.energy for n in self.sim.space.neighbours(a, 3, Dot)),
        depends_on=[lt.Near(3)],
    )
    sim, dot = started(rule)
    clock = sim.clock(dot, rule)
    assert not clock.pending
    other = sim.add(Dot(), 8, 5)
    changes = [
        lambda: sim.move(other, 15, 15),
        lambda: sim.move(other, 5, 7),
        lambda: setattr(other, "energy", 0),
        lambda: setattr(other, "energy", 2),
        lambda: sim.remove(other),
    ]
    for k, change in enumerate(changes):
        assert clock.pending == (k % 2 == 0)
        change()
    assert not clock.pending


def test_check_finds_nothing_stale_in_a_busy_world():
    class Wander(lt.Rule):
        agents = Dot
        depends_on = (lt.Near(2.5), lt.Count(Ghost))

        def rate(self, agent):
            return (
                1
                + sum(n.energy for n in self.sim.space.neighbours(agent, 2.5, Dot))
                + self.sim.count(Ghost) / 9
            )

        def fire(self, agent):
            sim, (x, y) = self.sim, self.sim.space.random_point()
            agent.energy = sim.rng.random()
            if sim.space.fits(x, y, 1):
                sim.add(Dot(size=1), x, y) if sim.count(Dot) < 20 else sim.move(agent, x, y)
            sim.remove(sim.agents(Ghost)[0]) if sim.count(Ghost) else sim.add(Ghost(), x, y)

    sim = lt.Simulation(
        lt.Plane(10, 10, torus=True), [Wander(), Die(hazard=0.3)], seed=1, check=True
    )
    sim.add(Dot(size=1), 1, 1), sim.add(Dot(size=1), 3, 3)
    sim.run(15)
    assert sim.events_fired > 300


def test_a_system_rate_is_read_after_every_event_unless_narrowed():
    level = [0.0]
    eager, deaf = (
        rule_with(lambda self: level[0], lt.SystemRule, depends_on=d) for d in (None, [])
    )
    sim, _ = started(eager, deaf)
    sim.schedule(level.__setitem__, 0, 1e-9, at=1)
    with pytest.warns(lt.LittoralWarning, match="without the engine knowing"):
        sim.run(2)
    assert (sim.clock(None, eager).pending, sim.clock(None, deaf).pending) == (True, False)


@pytest.mark.parametrize(
    ("rate", "members", "advice"),
    [
        (lambda self, a: self.sim.now, {}, "def rate_bound(self, agent)"),
        (lambda self, a: a.size, {}, "def rate_bound(self, agent)"),
        (lambda self, a: self.sim.size_sum(Dot).value(), {}, "def rate_bound(self, agent)"),
        (lambda self, a: self.sim.space.fits(9, 9, 1), {}, "def rate_bound(self, agent)"),
        (lambda self, a: self.sim.remove(a), {}, "must only look"),
        (lambda self: self.sim.now, {"base": lt.SystemRule}, "def rate_bound(self)"),
        (lambda self, a: -1, {}, "finite and 0 or more"),
        (lambda self, a: math.nan, {}, "finite and 0 or more"),
        (lambda self, a: math.inf, {}, "finite and 0 or more"),
        (lambda self, a: 2, {"rate_bound": lambda self, a: 1}, "above its rate_bound"),
        (lambda self, a: 2, {"every": 1}, "not a probability"),
        (lambda self, a: 1e300, {}, "stood still"),
    ],
)
def test_a_rate_that_cannot_be_right_names_the_rule_and_the_remedy(rate, members, advice):
    sim, _ = started(rule_with(rate, **members), lt.GrowUntilContact(Dot, lt.Linear(0.1)))
    with pytest.raises(lt.RuleError) as raised:
        sim.run(50)
    assert "Probe" in str(raised.value)
    assert advice in str(raised.value)


def test_a_rule_that_never_lets_time_pass_is_stopped():
    sim, _ = started(type("Spin", (Die,), {"delay": lambda *_: 0.0, "fire": lambda *_: None})())
    with pytest.raises(lt.RuleError, match=r"stood still at 0.*Spin"):
        sim.run(1)


def test_check_catches_what_the_engine_cannot_see():
    hidden = [1e-9]
    sim, _ = started(rule_with(lambda self, a: hidden[0]), check=True)
    sim.schedule(hidden.__setitem__, 0, 2e-9, at=1)
    with pytest.raises(lt.RuleError, match="without the engine knowing"):
        sim.run(2)


def test_a_subclass_does_not_inherit_a_promise_of_constancy():
    steady = type("Steady", (Die,), {"constant": True})
    sim, dot = started(rule := rule_with(lambda self, a: a.energy, steady))
    assert sim.clock(dot, rule).pending
    dot.energy = 0
    assert not sim.clock(dot, rule).pending


def test_a_users_error_keeps_its_traceback_and_gains_the_rule_agent_and_time():
    class Broken(Die):
        def delay(self, agent):
            return 2.5

        def fire(self, agent):
            agent.x += 1

    sim, _ = started(Broken())
    with pytest.raises(AttributeError) as raised:
        sim.run(9)
    text = "".join(traceback.format_exception(raised.value))
    for expected in "agent.x += 1", "Broken for Dot 1, at time 2.5", "sim.move":
        assert expected in text


def test_a_rate_that_returns_nothing_is_asked_for_its_return():
    with pytest.raises(TypeError, match="lack a `return`"):
        started(rule_with(lambda self, a: None))[0].run(9)


def test_a_value_kept_on_the_simulation_is_pointed_to_its_state():
    class Hoard(Die):
        def delay(self, agent):
            return 1.0

        def fire(self, agent):
            self.sim.tally += 1

    with pytest.raises(AttributeError, match=r"sim\.state"):
        started(Hoard())[0].run(9)


@pytest.mark.parametrize(
    ("members", "advice"),
    [
        ({"rate": lambda *_: 1, "fire": print}, "agents = "),
        ({"agents": Dot, "fire": print}, "one of rate and delay"),
        ({"agents": Dot, "rate": print, "delay": print, "fire": print}, "keep one"),
        ({"agents": Dot, "rate": 0.5, "fire": print}, "must be a method"),
        ({"agents": Dot, "rate": print, "fire": print, "depends_on": [Dot]}, "lt.Count"),
    ],
)
def test_a_malformed_rule_is_refused_at_once(members, advice):
    with pytest.raises(lt.RuleError, match=advice):
        lt.Simulation(None, [type("Bad", (lt.Rule,), members)()])


def test_hooks_hear_of_arrivals_moves_changes_and_departures():
    class Listen(lt.Rule):
        agents = Dot

    log = []
    for name in "added", "moved", "changed", "removed":
        setattr(Listen, name, lambda self, agent, *where, name=name: log.append((name, *where)))
    sim, dot = started(Listen())
    sim.move(dot, 6, 7)
    dot.energy = 2
    dot.size = 2
    sim.add(Ghost(), 1, 1)
    sim.remove(dot)
    assert log == [("added",), ("moved", 5, 5), ("changed",), ("changed",), ("removed",)]
