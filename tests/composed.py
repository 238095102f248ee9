"""Small models put together from parts, and a naive oracle that checks them after each event.

A plan is plain data, so Hypothesis can draw and shrink it. The oracle keeps no index and follows
nothing: it asks every rule for every rate, and measures every pair of agents.
"""

import contextlib
import hashlib
import math
import sys
import warnings
from collections import Counter
from dataclasses import dataclass
from itertools import combinations
from unittest.mock import patch

from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st

import littoral as lt
from littoral.clocks import shelves
from model_parts import (
    ACTS,
    DRIFTING,
    KINDS,
    MOVING,
    READS,
    SPACES,
    WAYS,
    Animal,
    Burn,
    Conditions,
    Grazer,
    Grow,
    Hunger,
    Immigrate,
    Jostle,
    Listener,
    MishapError,
    Process,
    Rising,
    Sense,
    Stampede,
    Steer,
    Thinned,
    Timed,
    Touch,
    act,
    apart,
    someone,
)

NEVER = 10**9


@dataclass
class Plan:
    space: str
    queue: str
    growth: str | None
    processes: list
    listeners: list
    pairs: list
    drifts: bool
    motion: list | None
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
    motion=st.none() | st.lists(st.tuples(st.booleans(), kinds, kinds, some(ACTS, 2)), max_size=3),
    forks=st.lists(st.integers(0, 39), min_size=1, max_size=2),
    seed=st.integers(0, 999),
)


def build(plan, crowd):
    rules, moves = [Immigrate()], plan.motion is not None
    for number, (way, kind, reads, acts) in enumerate(plan.processes):
        rule = WAYS[way]()
        unsteady = (DRIFTING if plan.growth else set()) | (MOVING if moves else set())
        steady = way in ("rate", "constant")
        rule.agents, rule.acts, rule.number = KINDS[kind], acts, number
        rule.reads = tuple(name for name in reads if not (steady and name in unsteady))
        rules.append(rule)
    rules += [Listener(agents=KINDS[kind], acts=acts) for kind, acts in plan.listeners]
    for first, second, reach, acts in plan.pairs:
        rules.append(Jostle(agents=(KINDS[first], KINDS[second]), reach=reach, acts=acts))
    rules += [Hunger(), Burn()] * plan.drifts
    if plan.growth:
        rules.append(Grow(Grazer, crowded=plan.growth == "crowded" and not moves))
    for senses, first, second, acts in plan.motion or ():
        rules.append((Sense if senses else Touch)(agents=(KINDS[first], KINDS[second]), acts=acts))
    rules += [Steer()] * moves
    if plan.seed % 4 == 1:
        _, kind, reads, acts = plan.processes[-1]
        rules.append(Stampede(agents=KINDS[kind], reads=reads, acts=acts))
    with shelving_from(crowd):
        sim = lt.Simulation(SPACES[plan.space](), rules, plan.seed, plan.queue, params=Conditions())
    sim.state.update(trials=Counter(), motion=moves, grows=moves and bool(plan.growth))
    sim.state["hooked"] = [n for _, acts in plan.listeners for each in acts.values() for n in each]
    sim.add_layer("food", 2)
    for _ in range(8):
        with contextlib.suppress(MishapError):
            act(rules[0], ["spawn"], someone(sim) if sim.count() else None)
    return sim


def shelving_from(crowd):
    return patch.object(shelves, "CROWD", crowd)


def surely(step):
    """Do something that a rule may interrupt, and then let the engine finish what is left."""
    while True:
        with contextlib.suppress(MishapError):
            return step()


def advance(sim):
    with contextlib.suppress(MishapError):
        sim.step()
    surely(sim.peek)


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
            places = {a.id: (a.x, a.y) for a in agents if isinstance(a, rule.agents)}
            assert rule.places.keys() == places.keys()
            assert sim.state["motion"] or rule.places == places
        elif isinstance(rule, Touch):
            check_contacts(sim, rule)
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
        elif (
            isinstance(rule, Grow) and sim.peek() > sim.now + 1e-12
        ):  # a contact may lead by an ulp
            for a in sim.agents(Grazer):
                stuck = isinstance(space, lt.Plane) and any(
                    a in pair
                    and gap < 1e-8
                    and not any(sim.velocity(pair[0]) + sim.velocity(pair[1]))
                    for pair, gap in gaps.items()
                )
                pace = 0 if stuck else rule.pace(a.x, a.y) if rule.crowded else 0.5
                assert a._export_()[6] == pace or a.size > 2 - 1e-9  # the pace, unless fully grown
    assert not any(a.growing for a in agents if not isinstance(a, Grazer))


def check_contacts(sim, rule):
    """By the end of an instant, a rule has fired for every pair that is well within its reach."""
    firsts, seconds = map(sim.agents, rule.agents)
    gaps = {
        (min(a.id, b.id), max(a.id, b.id)): rule.gap(a, b)
        for a in firsts
        for b in seconds
        if a is not b
    }
    if sim.peek() > sim.now:
        assert {pair for pair, gap in gaps.items() if gap < -1e-7} <= rule.met
        rule.met &= {pair for pair, gap in gaps.items() if gap < 1e-7}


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
    return sim.now, agents, [sim.velocity(a) for a in sim.agents()], sim.peek()


def examine(plan, events=60):
    """Run a plan under the oracle. Each fork must keep step with the original to the end.

    So must a twin that shelves its clocks, which those that the oracle has asked for never are.
    """
    sim, crowd = build(plan, NEVER), (NEVER, 0, 6)[plan.seed % 3]
    forks = [] if crowd == NEVER else [build(plan, crowd)]
    for each in sim, *forks:
        surely(each.peek)
    for count in range(events):
        check(sim)
        with shelving_from(crowd):
            forks += [lt.fork([sim, *forks][-1]) for moment in plan.forks if moment == count]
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

    warnings.filterwarnings("ignore", ".*(have no size|are solid)")
    main()
