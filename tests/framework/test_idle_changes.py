"""A fork says so if it is given a parameter that only the start reads, and only then."""

import functools
import operator
import warnings
from pathlib import Path

import pydantic
import pytest

import littoral as lt
from support import Die, Dot

pytestmark = [
    pytest.mark.filterwarnings("error::littoral.LittoralWarning", "ignore:.*slow path"),
    pytest.mark.usefixtures("warm_workers"),
]


class Pond(lt.Model):
    class Parameters(lt.Parameters):
        energy: int = 3  # as the agents' state is named
        hazard: float = 0.0

        @property
        def double(self):
            return 2 * self.energy

        @pydantic.model_validator(mode="after")
        def check(self):
            if self.energy > 100:
                raise ValueError("too much")
            return self

    agents, until = (Dot,), 1

    def rules(self):
        return [Starve()]

    def populate(self, sim):
        sim.add(Dot(energy=self.params.energy))


class Starve(Die):
    def rate(self, dot):
        p = self.sim.params
        return p.hazard / dot.energy


def begun(model=Pond, **options):
    sim = lt.build(model, seed=1, **options)
    sim.run(1)
    return sim


def named_in_warnings(sim, params, **options):
    with warnings.catch_warnings(record=True, action="always") as heard:
        lt.fork(sim, params=params, **options)
    return [str(each.message).split()[1] for each in heard]


def stock(sim):
    sim.add(Dot(energy=sim.params.energy))


class ByMethod(Pond):
    def populate(self, sim):
        self.fill(sim)

    def fill(self, sim):
        stock(sim)


class ByProperty(Pond):
    def populate(self, sim):
        sim.add(Dot(energy=self.params.double))


@pytest.mark.parametrize("model", [Pond, ByMethod, ByProperty])
def test_a_parameter_that_only_populate_reads_is_named_and_the_fork_goes_on(model):
    sim = begun(model)
    with pytest.warns(lt.LittoralWarning, match="Changing energy has no effect") as heard:
        twin = lt.fork(sim, params={"energy": 9, "hazard": 1000})
    assert (len(heard), twin.params.energy) == (1, 9)
    assert named_in_warnings(twin, {"energy": 8}) == ["energy"]
    twin.run(9)
    assert twin.count() == 0


class Cached(Pond):
    class Parameters(Pond.Parameters):
        @functools.cached_property
        def yearly(self):
            return 365 * self.hazard


def test_a_cached_property_is_no_parameter_and_is_worked_out_afresh():
    sim = begun(Cached)
    assert (sim.params.yearly, dict(sim.params)) == (0, {"energy": 3, "hazard": 0})
    assert lt.fork(sim, params={"hazard": 2}).params.yearly == 730
    assert sim.params.model_copy(update={"hazard": 1}).yearly == 365


class Checked(Die):
    days: float

    def __init__(self):
        self.days = getattr(self, "days", 1)
        self.hours = 24 * self.days

    @property
    def days(self):
        return self._days

    @days.setter
    def days(self, days):
        self._days = abs(days)


def test_a_constructor_reads_a_changed_parameter_through_its_property():
    twin = lt.fork(begun(rules=[Checked()]), params={"Checked.days": 3})
    assert (twin.rule(Checked).days, twin.rule(Checked).hours) == (3, 72)


def test_a_value_that_is_as_it_was_draws_no_warning():
    assert named_in_warnings(begun(), {"energy": "3", "hazard": 1}) == []


class Late(lt.StepRule):
    def step(self):
        if self.sim.now > 1e6:
            self.act()

    def act(self):
        self.sim.add(Dot(energy=self.sim.params.energy))


class SharesAFunction(Late):
    def act(self):
        stock(self.sim)


class Schedules(lt.StepRule):
    def start(self):
        self.act()
        self.sim.schedule(self.act, at=1e6)

    def act(self):
        stock(self.sim)

    def step(self):
        pass


class KeepsAMethod(Schedules):
    def start(self):
        self.act()
        self.deed = self.act

    def step(self):
        self.deed()


class KeepsTheSet(lt.StepRule):
    def start(self):
        self.p = self.sim.params

    def step(self):
        self.seen = self.p.energy


def reading(read):
    class Reads(lt.StepRule):
        def step(self):
            self.seen = read(self.sim)

    return Reads


def energy_in(values):
    return values.energy


class Starter(Die):
    def start(self):
        stock(self.sim)


class BringsInARule(lt.StepRule):
    def step(self):
        if self.sim.now == 1e6:
            self.sim.add_rule(Starter())


@functools.singledispatch
def dispatched(agent, values):
    return 0


@dispatched.register
def _(agent: Dot, values):
    return values.energy


def matched(sim):
    match sim.params:
        case lt.Parameters(energy=energy):
            return energy


GETTER = operator.attrgetter("energy")
LATER = {
    "by a variant of a function": reading(lambda sim: dispatched(sim.agents()[0], sim.params)),
    "by a pattern": reading(matched),
    "by a getter": reading(lambda sim: GETTER(sim.params)),
    "late in the run": Late,
    "by a function that populate calls too": SharesAFunction,
    "by a call that start schedules": Schedules,
    "by a method that start keeps": KeepsAMethod,
    "from a set that start keeps": KeepsTheSet,
    "by the start of a rule that joins later": BringsInARule,
    "through a property": reading(lambda sim: sim.params.double),
    "by a function that is given the set": reading(lambda sim: energy_in(sim.params)),
    "by a computed name": reading(lambda sim: getattr(sim.params, "ENERGY".lower())),
    "as a dict": reading(lambda sim: sum(dict(sim.params).values())),
    "as a dump": reading(lambda sim: sum(sim.params.model_dump().values())),
    "in a loop": reading(lambda sim: sum(value for _, value in sim.params)),
    "by a partial": reading(functools.partial(stock)),
    "by code with no source": reading(eval("lambda sim: sim.params.energy")),
}


@pytest.mark.parametrize("rule", LATER.values(), ids=LATER)
def test_there_is_no_warning_if_a_rule_reads_it(rule):
    assert named_in_warnings(begun(ByMethod, rules=[rule()]), {"energy": 9}) == []


class Observes(Pond):
    def observe(self, sim):
        return {"share": sim.count() / self.params.energy}


class Chooses(Pond):
    def rules(self):
        return [Die(hazard=1e-9 * self.params.energy)]


class Remarks(Pond):
    def populate(self, sim):
        self.remarks(sim)

    def remarks(self, sim):
        return [f"It began with {self.params.energy}."]


class Hungry(Dot):
    def is_full(self, sim):
        return self.energy >= sim.params.energy


class Breeds(Pond):
    def populate(self, sim):
        sim.add(Hungry(energy=self.params.energy))


@pytest.mark.parametrize("model", [Observes, Chooses, Remarks, Breeds])
def test_there_is_no_warning_if_the_model_or_an_agent_reads_it_elsewhere(model):
    assert named_in_warnings(begun(model), {"energy": 9}) == []


def test_a_call_that_a_script_has_scheduled_is_a_reader():
    sim = begun(ByMethod)
    sim.schedule(stock, sim, at=5)
    assert named_in_warnings(sim, {"energy": 9}) == []


def test_the_start_of_a_rule_is_a_reader_only_if_the_fork_brings_it_in():
    assert named_in_warnings(begun(), {"energy": 9}, rules=[Starter]) == []
    assert named_in_warnings(begun(rules=[Starter]), {"energy": 9}) == ["energy"]


class Sow(Die):
    seeds: int = 2

    def start(self):
        for _ in range(self.seeds):
            self.sim.add(Dot())


def test_a_rules_own_parameter_that_only_its_start_reads_is_named():
    sim = lt.Simulation(None, [Sow()], seed=1)
    assert named_in_warnings(sim, {"Sow.seeds": 5, "Sow.hazard": 2}) == ["Sow.seeds"]
    sim.add_rule(reading(lambda sim: sim.rule(Sow).seeds)())
    assert named_in_warnings(sim, {"Sow.seeds": 5}) == []


def test_compiled_rules_count_as_readers():
    sim = lt.build("lattice-gas", params={"side": 80, "space": "continuous"}, seed=1)
    assert named_in_warnings(sim, {"speed": 2 * sim.params.speed}) == []  # populate reads it too


WOOD = """
import littoral as lt

class Wood(lt.Model):
    class Parameters(lt.Parameters):
        trees: int = 2

    def populate(self, sim):
        for _ in range(self.params.trees):
            sim.add(lt.Agent())
"""


def test_the_command_line_and_the_report_name_it(cli):
    Path("wood.py").write_text(WOOD)
    assert cli("run wood.py:Wood --until 1 --checkpoint-every 1 --no-plots --out first")[0] == 0
    branch = "wood.py:Wood --start first --until 2 --no-plots"
    said = "Changing trees has no effect"
    for out, command in [
        ("run", f"run {branch} --set trees=5"),
        ("compare", f"compare {branch} --vary trees=2,5 --replicates 2 --workers 1"),
    ]:
        status, text = cli(f"{command} --out {out}")
        assert (status, said in text) == (0, True), text
        assert said in Path(out, "report.html").read_text()
    assert "no effect" not in cli("resume first --until 2 --no-plots")[1]
