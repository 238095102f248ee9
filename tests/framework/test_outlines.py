"""Outlines that could be misread."""

import pytest
import shapely
import shapely.affinity

import littoral as lt
from field_files import Wood, geojson, saved
from littoral.inputs.reading import Reading
from littoral.inputs.shores import read_habitat

pytestmark = pytest.mark.filterwarnings("ignore::littoral.LittoralWarning")
SQUARE = "a,0,0\nb,10,0\nc,10,10\nd,0,10\n"


def area(source, **options):
    return lt.build(Wood, habitat=source, **options).space.habitat.area


@pytest.mark.parametrize("post", ["e,5,5", "e,5.4,4.7", "Plot center,2,5"])
def test_a_centre_post_is_no_corner(post):
    with pytest.raises(lt.InputError, match=r"row 6: .* centre post"):
        area(saved(f"post,x,y\n{SQUARE}{post}\n"))


def test_another_inner_row_draws_a_warning():
    with pytest.warns(lt.LittoralWarning, match="row 6: this lies well inside"):
        assert area(saved(f"post,x,y\n{SQUARE}e,2,5\n")) == 90


def test_the_centre_of_a_side_is_on_the_outline():
    assert area(saved(f"post,x,y\n{SQUARE}west centre,0,5\n")) == 100


@pytest.mark.parametrize("angle", [0, 30])
def test_an_l_loads_with_just_its_area_and_corners_noted(angle):
    ell = shapely.box(0, 0, 10, 10).difference(shapely.box(5, 5, 10, 10))
    ring = shapely.affinity.rotate(ell, angle).exterior.coords
    with pytest.warns(lt.LittoralWarning) as notes:
        found = area(saved("x,y\n" + "".join(f"{x},{y}\n" for x, y in ring)))
    assert found == pytest.approx(75)
    assert ["area of 75 m² and 6 corners" in str(note.message) for note in notes] == [True]


def astride(half, cut):
    """A box on the equator, reaching `half` a side each way from 180°."""
    if not cut:
        return geojson([shapely.box(180 - half, -half, half - 180, half)])
    parts = shapely.box(180 - half, -half, 180, half), shapely.box(-180, -half, half - 180, half)
    return geojson([shapely.MultiPolygon(parts)])


@pytest.mark.parametrize("cut", [True, False])
def test_an_outline_across_the_antimeridian_is_one_piece_and_never_lengths(cut):
    square_degree = 111_319.5 * 110_574.3  # metres, along the equator and across it
    assert area(astride(0.001, cut)) == pytest.approx(0.002**2 * square_degree, rel=1e-4)
    with pytest.raises(lt.InputError, match="--unit degrees"):
        area(astride(0.5, cut))
    shape = read_habitat(astride(0.5, cut), Reading("m", unit="degrees")).shape
    assert (shape.geom_type, shape.area) == ("Polygon", pytest.approx(square_degree, rel=1e-4))


def test_lengths_around_the_origin_are_still_lengths():
    assert area(geojson([shapely.box(-100, -50, 100, 50)])) == 20_000


@pytest.mark.parametrize(
    ("system", "name", "foot"),
    [("EPSG:2913", "ft", 0.3048), ("EPSG:2285", "US survey feet", 1200 / 3937)],
)
def test_feet_are_called_feet(system, name, foot):
    file = geojson([shapely.box(1_600_000, 600_000, 1_600_100, 600_100)], system)
    with pytest.warns(lt.LittoralWarning, match=f"converted from {name} to m"):
        assert area(file) == pytest.approx((100 * foot) ** 2)
