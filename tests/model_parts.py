"""The agents, reads, acts and rules that `composed` puts together."""

import contextlib
import math
from collections import Counter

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
    "mate's speed": lambda sim, rule, a: a.mate and abs(sim.velocity(a.mate)[0]),
    "room": lambda sim, rule, a: sim.space.fits(a.y, a.x, 1),
    "mate's size": lambda sim, rule, a: a.mate and a.mate.size,
    "size sum": lambda sim, rule, a: round(sim.size_sum(Animal).value(), 6),
}
DRIFTING = {"room", "mate's size", "size sum"}
MOVING = {"own place", "mate's life", "neighbours", "far off", "density", "layer", "room"}


def spawn(sim, rule, a):
    if sim.count() < MOST:
        child = sim.rng.choice(list(KINDS.values()))(sim.rng.choice([0, 0.3, 0.8]))
        child.mate = a
        sim.add(child, *sim.space.random_point())


def someone(sim):
    return sim.rng.choice(sim.agents())


def steer(sim, rule, a):
    if sim.state.get("motion") and not (
        isinstance(a := someone(sim), Grazer) and sim.state["grows"]
    ):
        sim.steer(a, *sim.rng.choice([(0, 0), (3, 0), (-2, 2), sim.rng.normal(0, 3, 2)]))


def moult(sim, rule, a):
    a, kind = someone(sim), sim.rng.choice(list(KINDS.values()))
    try:
        sim.become(a, kind)
    finally:
        if a.alive and isinstance(a, Grazer) and sim.state["grows"]:
            sim.steer(a, 0, 0)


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
    "moult": moult,
    "steer": steer,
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


class Stampede(lt.JumpRule):
    """Its chances are 0 or ±1, so asking every agent afresh says just who must jump."""

    reads: tuple = ()
    acts: tuple = ()
    every, level = 0.25, 1

    def chances(self, agent):
        total = int(8 * sum(READS[name](self.sim, self, agent) or 0 for name in self.reads))
        return total % 3 - 1, total // 3 % 3 - 1

    def step(self):
        asked = {agent: self.chances(agent) for agent in self.sim.agents(self.agents)}
        self._due = {agent: jump for agent, jump in asked.items() if any(jump)}
        super().step()
        unchanged = not {"moult"} & {*self.acts, *self.sim.state["hooked"]}
        assert not (unchanged and any(agent.alive for agent in self._due))

    def jump(self, agent, dx, dy):
        assert self._due.pop(agent) == (dx, dy)
        act(self, self.acts, agent)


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


class Steer(lt.SystemRule):
    level = 1

    def rate(self):
        return 6.0

    def fire(self):
        steer(self.sim, self, None)


class Touch(lt.ContactRule):
    """Keeps the pairs that it has fired for, until the oracle sees that they have parted."""

    acts: tuple = ()
    level = 1

    def prepare(self):
        self.met, self.deeds = set(), Counter()

    def gap(self, a, b):
        if isinstance(self.sim.space, lt.Lattice) and a.solid and b.solid:
            return math.inf  # they touch by a hop that fails
        return apart(self.sim.space, a, b) - (a.size + b.size) / 2

    def fire(self, a, b):
        assert a.alive
        assert b.alive
        assert (isinstance(a, self.agents[0]), isinstance(b, self.agents[1])) == (True, True)
        self.met.add((min(a.id, b.id), max(a.id, b.id)))
        self.deeds[self.sim.now] += 1
        if self.deeds[self.sim.now] < 4:  # so chains end
            act(self, self.acts, b)


class Sense(Touch):
    def within(self):
        return 0.7 + 0.3 * self.level

    def gap(self, a, b):
        return apart(self.sim.space, a, b) - self.within()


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
        self._hear("moved", agent, self._was_at(agent, x, y) and agent.alive)

    def changed(self, agent):
        self._hear("changed", agent, self._was_at(agent, agent.x, agent.y))

    def removed(self, agent):
        self._hear("removed", agent, agent.id in self.places)

    def _was_at(self, agent, x, y):
        flies = self.sim.state.get("motion") and agent.id in self.places
        return flies or self.places.get(agent.id) == (x, y)

    def _hear(self, topic, agent, in_order):
        if not in_order:
            self.faults.append((topic, agent.id))
        self.places[agent.id] = agent.x, agent.y
        if topic == "removed":
            del self.places[agent.id]
        self.deeds[self.sim.events_fired] += 1
        if self.deeds[self.sim.events_fired] < 6 and self.sim.rng.random() < 0.5:  # so chains end
            act(self, self.acts.get(topic, ()), agent)


class Grow(lt.GrowUntilContact):
    crowded: bool = False

    def prepare(self):
        self.law = lt.VonBertalanffy(2, self.pace if self.crowded else 0.5)

    def pace(self, x, y):
        return 1 / (1 + len(self.sim.space.near(x, y, 2, Drifter)))


def apart(space, a, b):
    shifts, dx, dy = [-SIDE, 0, SIDE] if space.torus else [0], a.x - b.x, a.y - b.y
    return min(math.hypot(dx + i, dy + j) for i in shifts for j in shifts)
