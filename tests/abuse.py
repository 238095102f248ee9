"""Calls every public method of the engine with wrong arguments. Errors are fine; a crash is not.

    python abuse.py

Each call is printed first, so that the last line names the one that ended the process.
"""

import contextlib
import faulthandler
import itertools
import math
import random
import warnings

import littoral as lt
from littoral_models import lattice_gas, mussel_bed

SPACES = [lambda: lt.Plane(9, 9), lambda: lt.Plane(9, 9, True, "rtree"), lambda: lt.Lattice(9, 9)]
SPACES += [lambda: lt.Lattice(9, 9, torus=True), lambda: lt.Patches(9), lambda: None]


class Dot(lt.Agent):
    energy: float = 1.0


class Flier(lt.Agent):
    solid = False


class Drift(lt.Rule):
    agents = Dot

    def rate(self, dot):
        return len(self.sim.space.neighbours(dot, 2, Dot)) if self.sim.space else 1

    def fire(self, dot):
        self.sim.remove(dot)


class Leap(lt.JumpRule):
    agents = Dot

    def chances(self, dot):
        return dot.energy, -0.5


def scene(make):
    sim = lt.Simulation(
        make(), [Drift(), lt.GrowUntilContact(Dot, lt.VonBertalanffy(2, 0.1))], seed=1
    )
    dots = [sim.add(Dot(), *((k + 0.5, 0.5) if sim.space else ())) for k in range(4)]
    clocks = [sim.clock(dot, Drift) for dot in dots[:2]]
    sim.remove(dots[0])
    if isinstance(sim.space, (lt.Plane, lt.Lattice)):
        sim.steer(sim.add(Flier(1), 4, 4), 1, 2)
        extras = [sim.add_rule(lt.Bounce(agents=Flier)), sim.add_layer("food", 3, slope=1)]
    else:
        extras = [None, None]
    parts = [
        sim,
        sim.space,
        sim.rng,
        sim.state,
        sim.size_sum(Dot),
        *sim.rules[:2],
        *clocks,
        *dots[:2],
    ]
    return sim, [*parts, *extras, lt.Gaussian(1), sim.schedule(list, at=1, owner=dots[1])], dots


def unmade():
    """Objects whose constructors have not run, as when a subclass forgets `super().__init__`."""
    for module in lt, mussel_bed, lattice_gas:
        for name in module.__all__:
            cls = getattr(module, name)
            if isinstance(cls, type) and not cls.__module__.split(".")[1].startswith(SLOW):
                yield cls.__new__(cls)


SLOW = ("runs", "studies", "pictures", "inputs", "errors")


def call(target, name, args):
    print(
        type(target).__name__,
        name,
        [type(a).__name__ if callable(a) else a for a in args],
        flush=True,
    )
    with contextlib.suppress(Exception):
        member = getattr(target, name)
        if callable(member):
            member(*args)
        elif not isinstance(target, lt.Space):
            setattr(target, name, *args)


def public(target):
    names = [name for name in dir(target) if name[0] != "_" and not name.startswith("model_")]
    if isinstance(target, lt.RandomStream):  # less NumPy's own draws, which it only passes on
        return [n for n in names if not isinstance(getattr(lt.RandomStream, n), property)]
    return names


def abuse(targets, values, draws, most):
    for target in targets:
        for name in public(target):
            faulthandler.dump_traceback_later(30, exit=True)
            tries = [(), *itertools.product(values, repeat=1)]
            tries += [tuple(draws.choices(values, k=draws.randint(2, 4))) for _ in range(most)]
            for args in tries:
                call(target, name, args)


def main():
    warnings.simplefilter("ignore")
    draws = random.Random(1)
    numbers = [0, 1.5, -1, 3, 1e300, -1e300, 2**62, -(2**31), math.nan, math.inf]
    for make in SPACES:
        for place in range(15):
            sim, targets, dots = scene(make)
            values = [
                None,
                *numbers,
                dots[0],
                dots[1],
                dots[2],
                Dot(),
                Dot,
                *sim.agents(Flier),
                lt.TopHat(1),
                Drift,
                "x",
                scene(make)[2][1],
            ]
            abuse([targets[place]] * (targets[place] is not None), values, draws, 60)
            call(sim, "step", ())
            if place and sim.space is not None:
                assert sim.space.near(4, 0, 99) == sim.agents()
    for place in range(2):
        sim = lt.Simulation(lt.Lattice(3, 2, torus=bool(place)), [Leap()], seed=1)
        dot = sim.add(Dot(), 0.5, 0.5)
        values = [None, *numbers, True, dot, Dot(), "size", "energy", [1, 2, 3], [[True], [False]]]
        cells = lt.Cells(sim, Dot)
        abuse([cells, *sim.rules], values, draws, 60)
        for name, value in itertools.product(("add", "size", "energy", "remove"), values):
            print("Cells update", name, value, flush=True)
            with contextlib.suppress(Exception):
                cells.update(**{name: value})
        call(sim, "step", ())
    abuse(list(unmade()), [None, 0, 1.5, Dot(), Dot], draws, 12)
    faulthandler.cancel_dump_traceback_later()


if __name__ == "__main__":
    main()
