"""Hooks run only when the engine is whole, and may do anything."""

from collections import Counter

import pytest

import littoral as lt
from support import Die, Dot, Ghost


def hearing(kind=Ghost, **hooks):
    return type("Hear", (lt.Rule,), {"agents": kind, **hooks})()


class Diary(lt.Rule):
    agents = Ghost

    def __init__(self):
        self.entries, self.cells = [], Counter()

    def added(self, agent):
        self.entries.append(("added", agent.id, agent.alive))
        self.cells[agent.x] += 1

    def moved(self, agent, x, y):
        self.entries.append(("moved", agent.id, x))
        self.cells.update({x: -1})
        self.cells[agent.x] += 1

    def removed(self, agent):
        self.entries.append(("removed", agent.id, agent.alive))
        self.cells[agent.x] -= 1


def test_a_rule_hears_of_an_agent_that_an_earlier_hook_removes_at_once():
    cull = hearing(added=lambda self, agent: self.sim.remove(agent))
    sim = lt.Simulation(lt.Plane(9, 9), [cull, diary := Diary()])
    sim.add(Ghost(), 1, 1)
    assert diary.entries == [("added", 1, True), ("removed", 1, False)]


def test_a_hook_that_moves_another_agent_leaves_each_origin_right():
    def follow(self, agent, x, y):
        if agent is ewe:
            self.sim.move(lamb, agent.x, agent.y)

    sim = lt.Simulation(lt.Plane(9, 9), [hearing(moved=follow), diary := Diary()])
    lamb, ewe = sim.add(Ghost(), 1, 1), sim.add(Ghost(), 5, 5)
    sim.move(ewe, 6, 6)
    assert diary.entries[2:] == [("moved", 2, 5), ("moved", 1, 1)]


def test_an_agent_that_a_hook_moves_on_is_heard_of_at_each_stop():
    def slide(self, agent, *_):
        if agent.x >= 1:
            self.sim.move(agent, agent.x - 1, 0)

    sim = lt.Simulation(lt.Plane(5000, 1), [hearing(added=slide, moved=slide), diary := Diary()])
    sim.add(Ghost(), 4000, 0)
    assert diary.entries[1:] == [("moved", 1, x) for x in range(4000, 0, -1)]
    assert +diary.cells == {0: 1}
    assert -diary.cells == {}


def test_a_chain_reaction_has_no_limit_of_depth():
    def topple(self, agent):
        for other in self.sim.space.neighbours(agent, 1):
            self.sim.remove(other)

    sim = lt.Simulation(lt.Lattice(20_000, 1), [hearing(Dot, removed=topple)])
    row = [sim.add(Dot(), k + 0.5, 0.5) for k in range(20_000)]
    sim.remove(row[0])
    assert sim.count() == 0


def test_a_hook_that_sets_itself_off_for_ever_is_named():
    spiral = hearing(Dot, changed=lambda self, dot: setattr(dot, "energy", dot.energy + 1))
    sim = lt.Simulation(None, [spiral, Die()], seed=1)
    with pytest.raises(lt.RuleError, match=r"Hear\.changed"):
        sim.add(Dot()).energy = 0
    sim.run()
    assert sim.count() == 0


def test_a_hook_that_raises_leaves_the_agent_its_clocks_and_other_rules_their_news():
    rules = [hearing(added=lambda *_: 1 / 0), diary := Diary(), Die(agents=Ghost)]
    sim = lt.Simulation(lt.Plane(9, 9), rules, seed=1)
    with pytest.raises(ZeroDivisionError, match=r"Hear\.added, for Ghost 1"):
        sim.add(Ghost(), 1, 1)
    sim.run()
    assert diary.entries == [("added", 1, True), ("removed", 1, False)]


@pytest.mark.parametrize("index", ["cells", "rtree"])
def test_a_hook_may_remove_a_disc_as_it_stops_growing(index):
    def wither(self, disc):
        if disc.size > 0 and not disc.growing:
            self.sim.remove(disc)

    rules = [lt.GrowUntilContact(Dot, lt.Linear(1)), hearing(Dot, changed=wither)]
    sim = lt.Simulation(lt.Plane(40, 40, index=index), rules, seed=1, check=True)
    for _ in range(150):
        sim.add(Dot(), *sim.space.random_point())
    sim.run(200)
    assert sim.count() <= 1  # any two would have met by now
    assert sim.space.near(20, 20, 99) == sim.agents()


def test_a_delay_may_remove_its_own_agent():
    class Vanish(Die):
        def delay(self, agent):
            self.sim.remove(agent)
            return 1.0

    sim = lt.Simulation(None, [Vanish()])
    sim.add(Dot())
    sim.run()
    assert (sim.count(), sim.events_fired) == (0, 0)


def test_a_hook_cannot_run_or_save_the_simulation_that_is_telling_it():
    for act, error in (lambda sim: sim.run(1), lt.InputError), (lt.fork, lt.StorageError):
        sim = lt.Simulation(None, [hearing(added=lambda self, _, act=act: act(self.sim))])
        with pytest.raises(error, match="inside"):
            sim.add(Ghost())


@pytest.mark.parametrize(
    "make", [lambda: lt.Plane(9, 9), lambda: lt.Lattice(9, 9), lambda: lt.Patches(9)]
)
def test_only_the_simulation_may_change_an_index(make):
    sim = lt.Simulation(make())
    dot = sim.add(Dot(), 1.5, 0.5)
    for change in sim.space.insert, sim.space.delete:
        for agent in dot, Dot(), None:
            with pytest.raises(lt.InputError, match=r"sim\.remove"):
                change(agent)
    assert sim.space.near(1, 0, 9) == [dot]


def test_an_agent_that_a_users_space_turns_away_is_not_added():
    class Fussy(lt.Plane):
        def insert(self, agent):
            if agent.x > 5:
                raise KeyError
            super().insert(agent)

    sim, dot = lt.Simulation(Fussy(9, 9), [Die()], seed=1), Dot()
    with pytest.raises(KeyError):
        sim.add(dot, 7, 7)
    assert (sim.count(), dot.alive, sim.add(dot, 1, 1).id) == (0, False, 1)


def test_hooks_that_set_one_another_off_ever_deeper_are_stopped():
    def jostle(self, agent, *_):
        for other in self.sim.agents():
            self.sim.move(other, *self.sim.space.random_point())

    sim = lt.Simulation(lt.Plane(9, 9), [hearing(moved=jostle)], seed=1)
    ghosts = [sim.add(Ghost(), 1, 1) for _ in range(5)]
    with pytest.raises(RecursionError, match=r"Hear\.moved"):
        sim.move(ghosts[0], 2, 2)
    assert sim.space.near(4, 4, 9) == ghosts


def test_a_hook_may_clamp_the_state_that_it_hears_of():
    clamp = hearing(Dot, changed=lambda self, dot: setattr(dot, "energy", min(dot.energy, 10.0)))
    dot = lt.Simulation(None, [clamp]).add(Dot())
    dot.energy = 99.0
    assert dot.energy == 10


def test_a_hook_and_a_growth_rule_that_set_each_other_off_are_stopped():
    def jolt(self, disc):
        if disc.growing:
            disc.size = 3 - disc.size

    rules = [lt.GrowUntilContact(Dot, lt.Linear(1)), hearing(Dot, changed=jolt)]
    sim = lt.Simulation(lt.Plane(9, 9), rules)
    dot = sim.add(Dot(), 4, 4)
    sim.schedule(sim.resize, dot, 1, at=1)
    with pytest.raises(lt.RuleError, match="setting each other off"):
        sim.run(2)
