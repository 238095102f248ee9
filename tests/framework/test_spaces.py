import math
from itertools import product

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import littoral as lt
from support import Dot, Ghost, assert_binomial


class Heap(lt.Space):
    """A user's own space: a list."""

    def __init__(self):
        super().__init__(10, 6)
        self.members = []

    def insert(self, agent):
        self.members.append(agent)

    def delete(self, agent):
        self.members.remove(agent)

    def candidates(self, left, bottom, right, top):
        return list(self.members)


SHORE = shapely.Polygon([(0, 0), (10, 0), (10, 6), (3, 6)], [[(5, 2), (7, 2), (7, 4), (5, 4)]])
SPACES = {
    **{
        f"plane-{i}-{t}": lambda i=i, t=t: lt.Plane(10, 6, t, i)
        for i, t in product(("cells", "rtree"), (False, True))
    },
    **{
        f"lattice-{c}-{t}": lambda c=c, t=t: lt.Lattice(c, 3, 2.0, t)
        for c, t in product((1, 2, 5), (False, True))
    },
    "shore": lambda: lt.Plane.over(SHORE),
    "gridded-shore": lambda: lt.Lattice.over(SHORE, 1.0),
    "patches": lambda: lt.Patches(10),
    "own": Heap,
}
every_space = pytest.mark.parametrize("make", SPACES.values(), ids=SPACES)


def distance(space, x, y, agent):
    shifts = product((-1, 0, 1), repeat=2) if space.torus else [(0, 0)]
    x, y = (x % space.width, y % space.height) if space.torus else (x, y)
    return min(
        math.sqrt((x - agent.x + i * space.width) ** 2 + (y - agent.y + j * space.height) ** 2)
        for i, j in shifts
    )


def should_fit(space, others, x, y, size):
    """Brute force, with coordinates in eighths so that every comparison is exact."""
    solids = [a for a in others if a.solid]
    if isinstance(space, lt.Patches):
        return 0 <= x < 10 and 0 <= y < 1
    if space.torus:
        x, y = x % space.width, y % space.height
    arena = SHORE if space.habitat else shapely.box(0, 0, space.width, space.height)
    point = shapely.Point(x, y)
    if not arena.intersects(point):
        return False
    if isinstance(space, lt.Lattice):
        centre = tuple((v // space.cell + 0.5) * space.cell for v in (x, y))
        return arena.intersects(shapely.Point(centre)) and all((a.x, a.y) != centre for a in solids)
    if isinstance(space, Heap):
        return True
    clear = space.torus or arena.boundary.distance(point) >= size / 2
    return clear and all(distance(space, x, y, a) >= (size + a.size) / 2 for a in solids)


def eighths(low, high):
    return st.integers(8 * low, 8 * high).map(lambda n: n / 8)


steps = st.tuples(
    st.sampled_from(["add", "add", "ghost", "move", "remove"]),
    eighths(-1, 11),
    eighths(0, 1) | eighths(-1, 7),
    st.just(0) | eighths(0, 4),
    eighths(0, 3) | st.sampled_from([7, 30, math.inf]),
)


@every_space
@settings(max_examples=40)
@given(script=st.lists(steps, min_size=10, max_size=60))
def test_a_space_agrees_with_brute_force(make, script):
    space = make()
    sim = lt.Simulation(space, seed=0)
    for action, x, y, size, radius in script:
        before = [(a, a.x, a.y) for a in sim.agents()]
        dots = sim.agents(Dot)
        chosen = dots[int(8 * size) % len(dots)] if dots else None
        assert space.fits(x, y, size) == should_fit(space, dots, x, y, size)
        allowed = {
            "add": should_fit(space, dots, x, y, size),
            "move": chosen
            and should_fit(space, [a for a in dots if a is not chosen], x, y, chosen.size),
            "ghost": space.contains(x, y),
        }
        try:
            if action in ("add", "ghost"):
                sim.add((Dot if action == "add" else Ghost)(size=size), x, y)
            elif chosen:
                sim.move(chosen, x, y) if action == "move" else sim.remove(chosen)
            assert allowed.get(action) is not False
        except lt.PlacementError:
            assert not allowed[action]
            assert before == [(a, a.x, a.y) for a in sim.agents()]
        for kind in None, Dot, Ghost:
            assert space.near(x, y, radius, kind) == [
                a for a in sim.agents(kind) if distance(space, x, y, a) <= radius
            ]
        for agent in sim.agents()[:2]:
            near = space.near(agent.x, agent.y, radius)
            assert space.neighbours(agent, radius) == [a for a in near if a is not agent]


@every_space
def test_random_points_are_uniform_over_the_usable_area(make):
    space = make()
    lt.Simulation(space, seed=1)
    points = [space.random_point() for _ in range(4000)]
    assert all(space.fits(x, y, 0) for x, y in points)
    share = (
        space.area_within(-1, -1, 4, 7) / space.area if not space.torus else min(4 / space.width, 1)
    )
    assert_binomial(sum(x < 4 for x, _ in points), 4000, share)


@pytest.mark.parametrize("index", ["cells", "rtree"])
def test_an_index_copes_with_clusters_and_any_spread_of_sizes(index):
    rng = np.random.default_rng(1)
    sim = lt.Simulation(lt.Plane(1e4, 1e4, index=index))
    for size in np.geomspace(3000, 0.01, 3000):
        x, y = rng.uniform(0, 1e4 if size > 5 else 300, 2)
        if sim.space.fits(x, y, size):
            sim.add(Dot(size=size), x, y)
    for agent in sim.agents()[40:]:
        if rng.random() < 0.95:
            sim.remove(agent)
    x, y, sizes = sim.discs().T
    for u, v, radius in rng.uniform(0, 1, (300, 3)) ** 3 * [1e4, 1e4, 500]:
        apart = np.hypot(x - u, y - v)
        assert [a.id for a in sim.space.near(u, v, radius)] == [
            a.id for a, d in zip(sim.agents(), apart, strict=True) if d <= radius
        ]
        inside = radius <= min(u, v, 1e4 - u, 1e4 - v)
        assert sim.space.fits(u, v, 2 * radius) == (inside and (apart >= radius + sizes / 2).all())


def test_two_points_may_coincide_and_both_appear():
    sim = lt.Simulation(lt.Plane(5, 5))
    pair = [sim.add(Dot(), 1, 1), sim.add(Dot(), 1, 1)]
    assert sim.space.near(1, 1, 0) == pair


@pytest.mark.parametrize("name", ["x", "y", "id", "born", "alive"])
def test_what_the_engine_sets_is_read_only(name):
    dot = lt.Simulation(lt.Plane(5, 5)).add(Dot(), 1, 1)
    with pytest.raises(AttributeError):
        setattr(dot, name, 2)


@pytest.mark.parametrize("count", [2, 12, 45, 130, 400, 1500])
def test_a_search_that_wraps_onto_itself_gives_each_agent_once_by_id(count):
    sim = lt.Simulation(lt.Plane(4, 4, torus=True), seed=1)
    ghosts = [sim.add(Ghost(), *sim.space.random_point()) for _ in range(count)]
    assert sim.space.near(1, 1, 3) == ghosts  # no point of this torus is over √8 from another
    assert sim.space.near(2, 2, 1.5) == [a for a in ghosts if math.hypot(a.x - 2, a.y - 2) <= 1.5]


def test_a_nearly_full_lattice_offers_each_vacant_cell_equally():
    sim = lt.Simulation(lattice := lt.Lattice(101, 97), seed=1)
    while lattice.vacancy() * 101 * 97 > 5.5:
        sim.add(Dot(), *lattice.random_site(0))
    sites, counts = np.unique(
        [lattice.random_site(0) for _ in range(5000)], axis=0, return_counts=True
    )
    assert len(sites) == 5
    for site, count in zip(sites, counts, strict=True):
        assert lattice.fits(*site)
        assert_binomial(count, 5000, 0.2)


@pytest.mark.parametrize(
    "make",
    [
        lambda: lt.Plane(0, 1),
        lambda: lt.Plane(math.nan, 1),
        lambda: lt.Lattice(2.5, 1),
        lambda: lt.Lattice(10**6, 10**6),
        lambda: lt.Patches(0),
        lambda: lt.Plane(1, 1, index="tree"),
    ],
)
def test_an_impossible_space_is_refused(make):
    with pytest.raises(lt.InputError):
        make()


@pytest.mark.parametrize("space", [lambda: lt.Plane(10, 10), lambda: lt.Lattice(10, 10)])
def test_windows_count_what_brute_force_counts(space):
    counter = lt.CountInWindows(size=4, windows={"pool": (1, 2, 3, 5)}, kinds=(Ghost, Dot))
    sim = lt.Simulation(space(), [counter], seed=1)
    ghosts = [sim.add(Ghost(), *sim.space.random_spot()) for _ in range(300)]
    counts = counter.observe()
    for i, j in product(range(3), repeat=2):
        assert counts[f"Ghost[{i},{j}]"] == sum((a.x // 4, a.y // 4) == (i, j) for a in ghosts)
    assert counts["Ghost[pool]"] == sum(1 <= a.x < 4 and 2 <= a.y < 7 for a in ghosts)
    assert counts["Dot[pool]"] == 0


def lattice_facts(cell, torus, shore=False):
    """All that a lattice says, with every length given as a user would type it in its unit."""

    def length(cells):
        return round(cells * cell, 12)

    triangle = shapely.Polygon([(0, 0), (length(7), 0), (0, length(7))])
    space = lt.Lattice.over(triangle, cell) if shore else lt.Lattice(7, 6, cell, torus)
    counter = lt.CountInWindows(size=length(1.5), windows={"w": [length(1.5)] * 4})
    sim = lt.Simulation(space, [counter], seed=1)
    points = [(length(i / 2), length(j / 2)) for i, j in product(range(-3, 17), repeat=2)]
    facts = [space.usable.tolist()]
    for x, y in points:
        facts.append((space.contains(x, y), space.locate(x, y), space.fits(x, y)))
        if facts[-1][2] and sim.rng.random() < 0.2:
            sim.add(Dot(), x, y)
        if facts[-1][0]:
            facts.append(space.locate((ghost := sim.add(Ghost(), x, y)).x, ghost.y))
            sim.remove(ghost)
    for dot in sim.agents():
        for radius in length(1), length(3), math.sqrt(2) * cell, length(5):
            facts.append([other.id for other in space.neighbours(dot, radius)])
        facts.append(
            min(sim.agents()[:9], key=lambda a: space.distance(dot.x, dot.y, a.x, a.y) or 99).id
        )
    return facts, counter.observe()


@pytest.mark.parametrize("cell", [0.1, 0.3, 0.07, 1e-3, 2.54])
@pytest.mark.parametrize("options", [(False,), (True,), (False, True)])
def test_a_lattice_behaves_alike_at_any_unit_of_length(cell, options):
    assert lattice_facts(cell, *options) == lattice_facts(1, *options)  # where floats are exact


def test_every_method_of_a_toroidal_lattice_wraps():
    sim = lt.Simulation(space := lt.Lattice(5, 4, 2.0, torus=True))
    dot = sim.add(Dot(), -1, 9)
    assert (dot.x, dot.y) == space.centre(-1, 4) == space.snap(19, -7, True) == (9, 1)
    assert space.locate(-1, 9) == space.locate(19, -7) == (4, 0)
    assert space.obstacle(-1, 9, 0, None) is space.occupant(-1, 4) is dot
    assert space.candidates(-2, 8, 0, 10) == space.near(-1, 9, 0) == [dot]
    assert (space.fits(-1, 9), space.is_vacant(-1, 4), space.taken_sides(5, 4)) == (False, False, 8)


@pytest.mark.parametrize("base", [lt.Lattice, lt.Plane])
def test_the_engine_goes_round_nothing_that_a_subclass_defines(base):
    class Walled(base):
        def contains(self, x, y):
            return super().contains(x, y) and not 4 <= x < 5

        def insert(self, agent):
            arrivals.append(agent.x)
            super().insert(agent)

        def candidates(self, *box):
            return [agent for agent in super().candidates(*box) if agent.energy]

    arrivals = []
    sim = lt.Simulation(space := Walled(10, 10), seed=1)
    dot = sim.add(Dot(), 1.5, 1.5)
    sim.move(dot, 2.5, 1.5)
    for place in lambda: sim.add(Dot(), 4.5, 1.5), lambda: sim.move(dot, 4.5, 1.5):
        with pytest.raises(lt.PlacementError):
            place()
    assert arrivals == [1.5, 2.5]
    dot.energy = 0
    assert space.near(2, 2, 9) == []
    assert all(space.contains(*space.random_point()) for _ in range(200))
    assert all(space.fits(*space.random_site(0)) for _ in range(200))
    if base is lt.Lattice:
        assert (space.is_vacant(4, 4), space.vacancy()) == (False, 89 / 90)


def test_the_area_in_a_window_is_right_where_a_boulder_touches_the_shore():
    shore = shapely.Polygon(
        [(0, 0), (60, 0), (60, 60), (0, 60), (0, 40)], [[(30, 25), (25, 40), (0, 40)]]
    )
    assert lt.Plane.over(shore).area_within(0, 35, 10, 45) == pytest.approx(100 - 10 * 5 / 2)


def test_random_points_are_uniform_over_quadrats_far_apart():
    plots = shapely.box(0, 0, 1, 1) | shapely.Polygon([(1000, 600), (1002, 600), (1000, 603)])
    space = lt.Simulation(lt.Plane.over(plots), seed=1).space
    points = shapely.points([space.random_point() for _ in range(2000)])
    assert shapely.covers(plots, points).all()
    assert_binomial((shapely.get_x(points) < 2).sum(), 2000, 1 / 4)
