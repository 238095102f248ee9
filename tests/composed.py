"""Small models put together from parts, and a naive oracle that checks them after each event.

A plan is plain data, so Hypothesis can draw and shrink it. The oracle keeps no index and follows
nothing: it asks every rule for every rate, and measures every pair of agents.
"""

import contextlib
import hashlib
import math
import sys
from collections import Counter
from dataclasses import dataclass
from itertools import combinations

from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st

import littoral as lt

SIDE, MOST = 6, 14


class Animal(lt.Agent):
    energy: float = 1.0
    fat: float = 1.0

    def __init__(self, size=0.0):
        super().__init__(size)
        self.mood, self.mate = 0, None


class Grazer(Animal):
    pass


class Drifter(Animal):
    solid = False


KINDS = {"animal": Animal, "grazer": Grazer, "drifter": Drifter}
SPACES = {
    "plane": lambda: lt.Plane(SIDE, SIDE),
    "torus": lambda: lt.Plane(SIDE, SIDE, torus=True),
    "tree": lambda: lt.Plane(SIDE, SIDE, torus=True, index="rtree"),
    "lattice": lambda: lt.Lattice(5, 5, SIDE / 5, torus=True),
}


class Conditions(lt.Parameters):
    heat: float = 1.0


class MishapError(Exception):
    """What a rule raises on purpose."""


# What a rate may read. The last three drift if anything grows.
READS = {
    "own state": lambda sim, rule, a: a.energy,
    "own note": lambda sim, rule, a: a.mood,
    "own place": lambda sim, rule, a: a.x,
    "mate's state": lambda sim, rule, a: a.mate and a.mate.energy + a.mate.mood,
    "mate's life": lambda sim, rule, a: a.mate and a.mate.alive + a.mate.y + a.mate.growing,
    "mate's class": lambda sim, rule, a: isinstance(a.mate, Grazer),
    "rule": lambda sim, rule, a: rule.level,
    "first rule": lambda sim, rule, a: sim.rules[0].level,
    "params": lambda sim, rule, a: sim.params.heat,
    "key": lambda sim, rule, a: sim.state.get(a.id % 3, 0),
    "count": lambda sim, rule, a: sim.count(Grazer),
    "everyone": lambda sim, rule, a: sum(b.mood for b in sim.agents(Drifter)),
    "neighbours": lambda sim, rule, a: sum(b.energy for b in sim.space.neighbours(a, 1.5)),
    "far off": lambda sim, rule, a: len(sim.space.near(a.y, a.x + 1, 0.5 + a.mood, Grazer)),
    "density": lambda sim, rule, a: sim.space.density(a, lt.Gaussian(0.7), Animal, "energy"),
    "layer": lambda sim, rule, a: sim.layers["food"][a.x, a.y],
    "room": lambda sim, rule, a: sim.space.fits(a.y, a.x, 1),
    "mate's size": lambda sim, rule, a: a.mate and a.mate.size,
    "size sum": lambda sim, rule, a: round(sim.size_sum(Animal).value(), 6),
}
DRIFTING = {"room", "mate's size", "size sum"}


def spawn(sim, rule, a):
    if sim.count() < MOST:
        child = sim.rng.choice(list(KINDS.values()))(sim.rng.choice([0, 0.3, 0.8]))
        child.mate = a
        sim.add(child, *sim.space.random_point())


def someone(sim):
    return sim.rng.choice(sim.agents())


def mishap(sim, rule, a):
    if sim.rng.random() < 0.3:
        raise MishapError


def meddle(sim, rule, a):
    target = sim.rng.choice([r for r in sim.rules if isinstance(r, Process)])
    if isinstance(other := someone(sim), target.agents):
        clock = sim.clock(other, target)
        ways = [
            clock.cancel,
            lambda: clock.reschedule(after=0.3),
            lambda: sim.redraw(other, target),
        ]
        sim.rng.choice(ways)()


ACTS = {
    "eat": lambda sim, rule, a: setattr(a, "energy", sim.rng.random()),
    "upset": lambda sim, rule, a: setattr(someone(sim), "mood", sim.rng.integers(3)),
    "court": lambda sim, rule, a: setattr(a, "mate", someone(sim)),
    "tune": lambda sim, rule, a: setattr(rule, "level", sim.rng.integers(3)),
    "signal": lambda sim, rule, a: sim.state.update({sim.rng.integers(3): sim.rng.random()}),
    "spawn": spawn,
    "die": lambda sim, rule, a: a.alive and sim.count() > 2 and sim.remove(a),
    "kill": lambda sim, rule, a: sim.count() > 2 and sim.remove(someone(sim)),
    "jump": lambda sim, rule, a: a.alive and sim.move(a, *sim.space.random_spot()),
    "shove": lambda sim, rule, a: sim.move(someone(sim), *sim.space.random_spot()),
    "swell": lambda sim, rule, a: setattr(someone(sim), "size", sim.rng.random()),
    "moult": lambda sim, rule, a: sim.become(someone(sim), sim.rng.choice(list(KINDS.values()))),
    "warm": lambda sim, rule, a: setattr(sim, "params", Conditions(heat=sim.rng.integers(3))),
    "swap": lambda sim, rule, a: sim.swap(someone(sim), sim.random_agent()),
    "feed": lambda sim, rule, a: setattr(someone(sim), "fat", sim.rng.random()),
    "sow": lambda sim, rule, a: sim.layers["food"].__setitem__((a.x, a.y), sim.rng.random()),
    "meddle": meddle,
    "mishap": mishap,
}


def act(rule, names, agent):
    for name in names:
        with contextlib.suppress(lt.PlacementError):
            ACTS[name](rule.sim, rule, agent)


class Process(lt.Rule):
    reads: tuple = ()
    acts: tuple = ()
    level = 1

    def rate(self, agent):
        total = sum(READS[name](self.sim, self, agent) or 0 for name in self.reads)
        return 0.0 if 1 <= total < 2 else 0.2 + total / (1 + total)

    def fire(self, agent):
        if getattr(self, "every", None) and not self.sim.now % 0.5:
            self.sim.state["trials"][self.sim.now, self.number, agent.id] += 1
        act(self, self.acts, agent)


class Thinned(Process):
    def rate_bound(self, agent):
        return 1.2 + agent.mood


class Rising(Process):
    def rate_bound(self, agent):
        return 1.2 + self.level + self.sim.state.get(0, 0) * self.sim.now


class Timed(Process):
    def delay(self, agent):
        return self.sim.rng.choice([0.25, 0.5])


WAYS = {
    "rate": lambda: Process(),
    "constant": lambda: Process(constant=True),
    "ticks": lambda: Process(every=0.5),
    "late ticks": lambda: Process(every=0.5, priority=1),
    "thinned": Thinned,
    "thinned ticks": lambda: Thinned(every=0.25),
    "rising bound": Rising,
    "delay": Timed,
}


class Immigrate(lt.SystemRule):
    level = 1

    def rate(self):
        return 3 / (1 + self.sim.count())

    def fire(self):
        act(self, ["spawn"], None)


class Jostle(lt.PairRule):
    acts: tuple = ()
    reach: float = 0.0
    level = 1

    def rate(self):
        return 0.1 + self.level * (1 if self.reach else 0.02)

    def kernel(self):
        return lt.TopHat(self.reach + self.level / 4) if self.reach else None

    def fire(self, a, b):
        assert a is not b
        assert all(
            each.alive and isinstance(each, kind)
            for each, kind in zip((a, b), self.agents, strict=True)
        )
        assert not self.reach or apart(self.sim.space, a, b) <= self.kernel().cutoff + 1e-9
        act(self, self.acts, b)


class Burn(lt.DriftRule):
    agents, state, level = Grazer, "fat", 1

    def slope(self, a):
        return a.mood - 1.5

    def decay(self, a):
        return a.energy


class Hunger(lt.ThresholdRule):
    """An agent that is at or below its level has been told so, by the end of the instant."""

    agents, state, level = Animal, "fat", 1

    def below(self, a):
        return 0.2 + 0.1 * a.mood

    def fire(self, a):
        assert a.fat <= self.below(a) + 1e-12
        a.fat = 1.0


class Listener(lt.Rule):
    """Keeps its own list of who is where from what it hears, and may act on it."""

    acts: dict
    level = 1

    def prepare(self):
        self.places, self.faults, self.deeds = {}, [], Counter()

    def added(self, agent):
        self._hear("added", agent, agent.id not in self.places and agent.alive)

    def moved(self, agent, x, y):
        self._hear("moved", agent, self.places.get(agent.id) == (x, y) and agent.alive)

    def changed(self, agent):
        self._hear("changed", agent, self.places.get(agent.id) == (agent.x, agent.y))

    def removed(self, agent):
        self._hear("removed", agent, agent.id in self.places)

    def _hear(self, topic, agent, in_order):
        if not in_order:
            self.faults.append((topic, agent.id))
        self.places[agent.id] = agent.x, agent.y
        if topic == "removed":
            del self.places[agent.id]
        self.deeds[self.sim.events_fired] += 1
        if self.deeds[self.sim.events_fired] < 6 and self.sim.rng.random() < 0.5:  # so chains end
            act(self, self.acts.get(topic, ()), agent)


@dataclass
class Plan:
    space: str
    queue: str
    growth: str | None
    processes: list
    listeners: list
    pairs: list
    drifts: bool
    forks: list
    seed: int


def some(options, most):
    return st.lists(st.sampled_from(sorted(options)), min_size=1, max_size=most).map(tuple)


kinds = st.sampled_from(["animal", "animal", "grazer", "drifter"])
topics = st.sampled_from(["added", "moved", "changed", "removed"])
plans = st.builds(
    Plan,
    space=st.sampled_from(sorted(SPACES)),
    queue=st.sampled_from(["heap", "sorted"]),
    growth=st.sampled_from([None, None, "steady", "crowded"]),
    processes=st.lists(
        st.tuples(st.sampled_from(list(WAYS)), kinds, some(READS, 3), some(ACTS, 3)),
        min_size=2,
        max_size=4,
    ),
    listeners=st.lists(st.tuples(kinds, st.dictionaries(topics, some(ACTS, 2))), max_size=3),
    pairs=st.lists(st.tuples(kinds, kinds, st.sampled_from([0, 1.2]), some(ACTS, 2)), max_size=2),
    drifts=st.booleans(),
    forks=st.lists(st.integers(0, 39), min_size=1, max_size=2),
    seed=st.integers(0, 999),
)


class Grow(lt.GrowUntilContact):
    crowded: bool = False

    def prepare(self):
        self.law = lt.VonBertalanffy(2, self.pace if self.crowded else 0.5)

    def pace(self, x, y):
        return 1 / (1 + len(self.sim.space.near(x, y, 2, Drifter)))


def build(plan):
    rules = [Immigrate()]
    for number, (way, kind, reads, acts) in enumerate(plan.processes):
        rule = WAYS[way]()
        steady = plan.growth and way in ("rate", "constant")
        rule.agents, rule.acts, rule.number = KINDS[kind], acts, number
        rule.reads = tuple(name for name in reads if not (steady and name in DRIFTING))
        rules.append(rule)
    rules += [Listener(agents=KINDS[kind], acts=acts) for kind, acts in plan.listeners]
    for first, second, reach, acts in plan.pairs:
        rules.append(Jostle(agents=(KINDS[first], KINDS[second]), reach=reach, acts=acts))
    rules += [Hunger(), Burn()] * plan.drifts
    if plan.growth:
        rules.append(Grow(Grazer, crowded=plan.growth == "crowded"))
    sim = lt.Simulation(SPACES[plan.space](), rules, plan.seed, plan.queue, params=Conditions())
    sim.state["trials"] = Counter()
    sim.add_layer("food", 2)
    for _ in range(8):
        with contextlib.suppress(MishapError):
            act(rules[0], ["spawn"], someone(sim) if sim.count() else None)
    return sim


def surely(step):
    """Do something that a rule may interrupt, and then let the engine finish what is left."""
    while True:
        with contextlib.suppress(MishapError):
            return step()


def advance(sim):
    with contextlib.suppress(MishapError):
        sim.step()
    surely(sim.peek)


def apart(space, a, b):
    shifts, dx, dy = [-SIDE, 0, SIDE] if space.torus else [0], a.x - b.x, a.y - b.y
    return min(math.hypot(dx + i, dy + j) for i in shifts for j in shifts)


def check(sim):
    agents, space = sim.agents(), sim.space
    assert [a.id for a in agents] == sorted({a.id for a in agents if a.alive})
    for kind in KINDS.values():
        assert sim.agents(kind) == [a for a in agents if isinstance(a, kind)]
    assert math.isclose(sim.size_sum(Animal).value(), sum(a.size for a in agents), abs_tol=1e-9)
    for a in agents[:4]:
        assert space.near(a.x, a.y, 2) == [b for b in agents if apart(space, a, b) <= 2]
    solids = [a for a in agents if a.solid]
    gaps = {(a, b): apart(space, a, b) - (a.size + b.size) / 2 for a, b in combinations(solids, 2)}
    if isinstance(space, lt.Lattice):
        assert [space.occupant(*space.locate(a.x, a.y)) for a in solids] == solids
    else:
        assert min(gaps.values(), default=0) > -1e-8
    for rule in sim.rules:
        if isinstance(rule, Listener):
            assert rule.faults == []
            assert rule.places == {a.id: (a.x, a.y) for a in agents if isinstance(a, rule.agents)}
        elif isinstance(rule, Process):
            for agent in sim.agents(rule.agents):
                check_clock(sim, rule, agent)
        elif isinstance(rule, Jostle) and not rule.reach:
            firsts, seconds = map(sim.agents, rule.agents)
            pairs = len(firsts) * len(seconds) * any(a is not b for a in firsts for b in seconds)
            assert sim.clock(None, rule).saved()[3] == rule.rate() * pairs
        elif isinstance(rule, Burn):
            for a in sim.agents(Grazer):
                saved = sim.clock(a, rule).saved()
                assert (saved[3], saved[7]) == (rule.slope(a), rule.decay(a))
        elif isinstance(rule, Hunger) and sim.peek() > sim.now:
            assert all(a.fat > rule.below(a) - 1e-12 for a in agents)
        elif isinstance(rule, Grow) and sim.peek() > sim.now:
            for a in sim.agents(Grazer):
                stuck = isinstance(space, lt.Plane) and any(
                    a in pair and gap < 1e-8 for pair, gap in gaps.items()
                )
                pace = 0 if stuck else rule.pace(a.x, a.y) if rule.crowded else 0.5
                assert a._export_()[6] == pace or a.size > 2 - 1e-9  # the pace, unless fully grown
    assert not any(a.growing for a in agents if not isinstance(a, Grazer))


def check_clock(sim, rule, agent):
    time, _, pending, drawn, held = sim.clock(agent, rule).saved()[:5]
    if held or isinstance(rule, Timed):
        return
    every = getattr(rule, "every", None)
    if every and drawn < 0:  # to be read at its next turn, which must then be within a tick
        assert pending
        assert time <= sim.now + every
    elif isinstance(rule, (Thinned, Rising)):
        assert drawn >= 1.2 + (agent.mood if isinstance(rule, Thinned) else rule.level)
        assert pending
    else:
        assert (drawn, pending) == (rule.rate(agent), drawn > 0)


def trace(sim):
    agents = [(a.id, type(a), a.x, a.y, a.size, a.energy, a.mood, a.fat) for a in sim.agents()]
    return sim.now, agents, sim.peek()


def examine(plan, events=60):
    """Run a plan under the oracle. Each fork must keep step with the original to the end."""
    sim, forks = build(plan), []
    surely(sim.peek)
    for count in range(events):
        check(sim)
        forks += [lt.fork(sim) for moment in plan.forks if moment == count]
        for each in sim, *forks:
            advance(each)
        assert all(trace(fork) == trace(sim) for fork in forks)
    if not any("meddle" in str(part) for part in (plan.processes, plan.listeners, plan.pairs)):
        assert max(sim.state["trials"].values(), default=1) == 1
    return trace(sim)


if __name__ == "__main__":  # python composed.py EXAMPLES [SEED]: digests of each plan and its end

    @seed(int(sys.argv[2]) if sys.argv[2:] else 0)
    @settings(
        max_examples=int(sys.argv[1]),
        phases=[Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(plans)
    def main(plan):
        print(*(hashlib.md5(repr(part).encode()).hexdigest() for part in (plan, examine(plan))))

    main()
