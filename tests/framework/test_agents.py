"""Agents and rules are ordinary Python objects."""

import copy
import functools
from dataclasses import dataclass, field

import pytest
from hypothesis import given
from hypothesis import strategies as st

import littoral as lt
from support import Die, Dot, Ghost


def test_agents_keep_their_own_state():
    class Rich(Dot):
        size: float = 4.0
        a: int = 1
        b: object = None
        c: int = 3
        diary: list = []  # noqa: RUF012 - each agent must get its own

    @dataclass(eq=False)
    class Plain(lt.Agent):
        mass: float = 2.0

    first, second = Rich(c=9, b="x"), Rich(size=1)
    first.diary.append(1)
    twin = copy.copy(first)
    assert (twin.size, twin.a, twin.b, twin.c, twin.diary) == (4, 1, "x", 9, [1])
    assert (second.size, second.b, second.c, second.diary) == (1, None, 3, [])
    sim = lt.Simulation(None)
    sim.add(Plain(5.0)), sim.add(second)
    assert list(sim.table()) == [
        "id",
        "kind",
        "x",
        "y",
        "size",
        "mass",
        "energy",
        "a",
        "b",
        "c",
        "diary",
    ]
    assert sim.table()["mass"][0] == 5
    with pytest.raises(lt.InputError, match="Did you mean 'energy'"):
        Dot(enrgy=1)


def test_agents_come_in_id_order_and_may_be_removed_meanwhile():
    class Sub(Dot):
        pass

    sim = lt.Simulation(None)
    added = [sim.add((Sub, Dot, Ghost)[k % 3]()) for k in range(300)]
    for agent in sim.agents(Dot):
        if agent.id % 5:
            sim.remove(agent)
    assert sim.agents(Dot) == [a for a in added if isinstance(a, Dot) and a.id % 5 == 0]
    assert (sim.count(Dot), sim.count(Sub), sim.add(Dot()).id) == (40, 20, 301)


class Starve(Die):
    agents = lt.Agent

    def rate(self, agent):
        return agent.hunger


class Unannotated(lt.Agent):
    def __init__(self):
        self.hunger = 0


class Derived(lt.Agent):
    _fat = 1

    @property
    def hunger(self):
        return 1 - self._fat

    @hunger.setter
    def hunger(self, value):
        self._fat = 1 - value


@dataclass(slots=True)
class Slotted(lt.Agent):
    a: int = 0
    b: list = field(default_factory=list)
    c: int = 0
    hunger: float = 0


class Checked(lt.Agent):
    hunger = 0

    def __setattr__(self, name, value):
        object.__setattr__(self, name, value)


class Private(lt.Agent):
    """Uses the names that an engine might have wanted."""

    def __init__(self):
        self.hunger = 0
        self._size = self._host = self._clock = self._x = self._id = self._place = "mine"


@pytest.mark.parametrize("cls", [Unannotated, Derived, Slotted, Checked, Private])
def test_any_form_of_attribute_is_followed_and_survives_a_fork(cls):
    sim = lt.Simulation(lt.Plane(9, 9), [Starve()], seed=1)
    sim.add(cls(), 1, 2)
    sim.run(1)
    for each in sim, lt.fork(sim):
        (agent,) = each.agents()
        assert (agent.id, agent.x, agent.size, each.peek()) == (1, 1, 0, float("inf"))
        agent.hunger = 1
        each.run()
        assert not agent.alive


def test_frozen_dataclasses_serve_as_agents_and_rules():
    @dataclass(frozen=True)
    class Tree(lt.Agent):
        hunger: float
        size: float = 1.0

    @dataclass(frozen=True)
    class Fell(Starve):
        effort: float = 2.0

    sim = lt.Simulation(lt.Plane(9, 9), [Fell()], seed=1)
    assert [sim.add(Tree(1), 2, 2).size, sim.add(Tree(0, 3), 6, 6).size] == [1, 3]
    sim.run()
    assert sim.agents() == [Tree(0, 3)]


def test_defaults_follow_pythons_rules_whichever_classes_were_used_first():
    class Animal(lt.Agent):
        speed: float = 1.0
        size = 1.0

    class Grazer(Animal):
        pass

    class Fast(Animal):
        speed = size = 9.0

    class Gazelle(Grazer, Fast):
        @functools.cached_property
        def stride(self):
            return 2 * self.speed

    Grazer()
    assert (Gazelle().speed, Gazelle().size, Gazelle().stride, Gazelle.size) == (9, 9, 18, 9)
    Fast.speed = Fast.size = 4.0
    gazelle = Gazelle(speed=7)
    assert (vars(gazelle)["speed"], gazelle.size) == (7, 4)
    del gazelle.speed
    assert gazelle.speed == 4


def test_reassigning_a_class_default_leaves_the_attribute_followed():
    class Fish(lt.Agent):
        hunger: float = 5.0

    Fish()
    Fish.hunger = 0.0
    sim = lt.Simulation(None, [Starve()], seed=1)
    fish = sim.add(Fish())
    sim.run(1)
    fish.hunger = 1
    sim.run()
    assert not fish.alive


def test_an_assignment_that_the_engine_could_not_honour_is_refused():
    dot = lt.Simulation(None).add(Dot())
    with pytest.raises(lt.InputError, match=r"sim\.become"):
        dot.__class__ = Ghost
    with pytest.raises(lt.InputError, match="Set solid in the class"):
        dot.solid = False


@pytest.mark.parametrize(
    "make", [Dot, Die, lambda: lt.Plane(1, 1), lambda: lt.Lattice(1, 1), lambda: lt.Patches(1)]
)
def test_the_engine_keeps_no_private_name_that_a_subclass_might_choose(make):
    assert [name for name in dir(make()) if name[0] == "_" and name[-1] != "_"] == []


def test_a_state_named_kind_has_a_column_of_its_own_and_can_be_read_back():
    class Crab(lt.Agent):
        kind: str = "shore"

    class Pool(lt.Model):
        agents, until = (Crab,), 1

        def space(self):
            return lt.Plane(500, 500)

        def populate(self, sim):
            sim.add(Crab(1, kind="hermit"), 300, 300)

    written = lt.run(Pool, out="out", plots=False)
    for result in written, lt.load("out"), lt.run(Pool, agents="out/agents.csv"):
        assert result.agents[["kind", "own_kind"]].to_numpy().tolist() == [["Crab", "hermit"]]


@pytest.mark.parametrize("early", [False, True])
def test_a_set_of_agents_that_have_no_ids_yet_iterates_alike_in_every_run(early):
    def order():
        shoal = {Dot(energy=k) for k in range(200)} if early else None
        sim = lt.Simulation(None, [Die()], seed=1)
        for dot in (shoal := shoal or {Dot(energy=k) for k in range(200)}):
            sim.add(dot)
        sim.run(1)
        assert [hash(dot) for dot in lt.fork(sim).agents()] == [hash(dot) for dot in sim.agents()]
        return [dot.energy for dot in shoal if dot.alive]

    lt.Simulation(None)
    assert order() == order()


class Larva(Dot):
    solid = False
    age: float = 0.0
    mass: float = 1.0


class Adult(Dot):
    mass: float = 50.0
    age: float = 0.0
    eggs: list = []  # noqa: RUF012 - each agent must get its own


def test_an_agent_that_becomes_another_stage_keeps_its_state_and_the_clocks_that_still_apply():
    rules = [Die(agents=Larva), Die(agents=Adult), Die(), lt.GrowUntilContact(Adult, lt.Linear(1))]
    sim = lt.Simulation(lt.Lattice(5, 5), rules, seed=1)
    bug, elder = sim.add(Larva(2, age=3), 1.2, 1.2), sim.add(Adult(), 3.5, 3.5)
    ended, due = sim.clock(bug, rules[0]), sim.clock(bug, rules[2]).time
    sim.become(bug, Adult)
    assert (bug.id, bug.x, bug.size, bug.age, bug.mass, bug.growing) == (1, 1.5, 2, 3, 50, True)
    assert (bug.eggs, bug.eggs is Adult.eggs) == ([], False)
    assert (sim.agents(Adult), sim.count(Larva), sim.space.occupant(1, 1)) == ([bug, elder], 0, bug)
    assert (ended.pending, sim.clock(bug, rules[1]).pending) == (False, True)
    assert sim.clock(bug, rules[2]).time == due


STAGES = [
    type(f"Stage{k}", (lt.Agent,), {"__annotations__": dict.fromkeys(names, int)} | defaults)
    for k, names in enumerate(["", "ab", "ab", "ba", "abcd", "abce"])
    for defaults in [dict.fromkeys(names, -k)]
]


@given(st.lists(st.sampled_from([*STAGES, *"abcde", vars]), max_size=12))
def test_state_outlasts_any_changes_of_class_as_that_of_a_plain_object_would(steps):
    sim, assigned = lt.Simulation(None), {}
    agent = sim.add(STAGES[1]())
    for count, step in enumerate(steps):
        if step is vars:
            assert assigned.items() <= vars(agent).items()
        elif step in STAGES:
            sim.become(agent, step)
        else:
            setattr(agent, step, count)
            assigned[step] = count
        for name in "abcde":
            assert getattr(agent, name, None) == assigned.get(
                name, getattr(type(agent), name, None)
            )


class Grown(Dot):
    mass: float = 2.0

    @property
    def age(self):
        return 10 * self.mass

    @age.setter
    def age(self, age):
        self.mass = age / 10


def test_state_that_a_new_stage_hides_behind_a_property_stays_hidden_in_copies():
    sim = lt.Simulation(None)
    sim.become(bug := sim.add(Larva(age=3)), Grown)
    assert copy.copy(bug).mass == 2
    for each in lt.fork(sim), sim:
        bug = each.agents()[0]
        assert (bug.mass, bug.age) == (2, 20)
        each.become(bug, Larva)
        assert bug.age == 3


def test_an_agent_of_another_simulation_cannot_own_a_call():
    sim = lt.Simulation(None)
    dot = sim.add(Dot())
    with pytest.raises(lt.InputError, match="another simulation"):
        lt.fork(sim).schedule(print, after=1, owner=dot)


def test_slips_with_dataclasses_draw_warnings(recwarn):
    class Undecorated(Dot):
        meals: list = field(default_factory=list)

    @dataclass(eq=False)
    class Sound(Dot):
        meals: list = field(default_factory=list)

    sim = lt.Simulation(None, [Die()])
    for cls in Undecorated, Sound, Slotted:
        sim.add(cls())
    sim.run(until=0)
    assert sorted(sim.doubts) == ["Slotted compares by value", "Undecorated.meals is a field"]


def test_a_rule_that_hides_sim_reads_its_own():
    class Aloof(Die):
        sim = "mine"

    plain, aloof = Die(), Aloof()
    sim = lt.Simulation(None, [plain])
    assert (plain.sim, aloof.sim) == (sim, "mine")


def test_a_stage_that_needs_room_and_has_none_is_refused():
    sim = lt.Simulation(lt.Plane(5, 5))
    bug, _ = sim.add(Larva(1), 2, 2), sim.add(Adult(1), 2.5, 2)
    with pytest.raises(lt.PlacementError):
        sim.become(bug, Adult)
    assert sim.space.near(2, 2, 0, Larva) == sim.agents(Larva) == [bug]


def test_a_new_stage_has_its_own_defaults_in_a_fork_too():
    @dataclass(eq=False)
    class Breeder(Dot):
        mass: float = 9.0
        age: float = 5.0
        young: list = field(default_factory=list)

    sim = lt.Simulation(None)
    sim.add(Larva(age=0.0))
    for each in lt.fork(sim), sim:
        each.become(bug := each.agents()[0], Breeder)
        assert (bug.mass, bug.age, bug.young) == (9, 0, [])
