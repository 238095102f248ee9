"""The options for field files, in each command, in configurations and in stored runs."""

from pathlib import Path

import pytest
import shapely

import littoral as lt
from field_files import geojson, saved

pytestmark = [
    pytest.mark.filterwarnings("ignore::littoral.LittoralWarning"),
    pytest.mark.usefixtures("warm_workers"),
]
SURVEY = "PX,PY,D\n0.1,0.2,3\n0.5,0.7,NA\n0.7,0.5,5\n"
MAP = "ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n{}\n"
FLAGS = (
    "mussel-abm --set side=5 --until 0 --agents file.csv --column x=PX --column y=PY "
    "--column size=D --unit m --size-unit cm --skip-missing"
)
BED = [[100, 200, 30], [700, 500, 50]]
LATTICE = """
import littoral as lt

class Board(lt.Model):
    class Parameters(lt.Parameters):
        columns: int = 2
        unit: str = "a"
"""


def bed(folder):
    return lt.load(folder).agents[["x", "y", "size"]].to_numpy().tolist()


def test_a_run_takes_the_options_and_is_repeated_with_or_without_its_setup(cli):
    saved(SURVEY), saved(MAP.format(2), "a.asc")
    assert cli(f"run {FLAGS} --set attack_map=a.asc --no-plots --out first")[0] == 0
    assert cli("run --config first/run.json --no-plots --out second")[0] == 0
    assert "converted already" in cli("run --config first/run.json --unit cm")[1]
    Path("first/setup.json").unlink()
    assert cli("run --config first/run.json --no-plots --out third")[0] == 0
    assert bed("first") == bed("second") == bed("third") == BED


def test_a_repeated_run_projects_a_new_survey_as_it_did_the_first(cli):
    shore = geojson([shapely.box(4, 50, 4.00002, 50.00002)])
    saved("lon,lat,size\n4.00001,50.00001,30\n")
    rest = "--agents file.csv --no-plots --out"
    assert cli(f"run mussel-abm --until 0 --habitat {shore} {rest} first")[0] == 0
    assert cli(f"run --config first/run.json {rest} second")[0] == 0
    assert bed("second")[0] == bed("first")[0] == pytest.approx([717, 1112, 30], abs=1)


def test_studies_take_the_options_and_another_unit_is_another_study(cli):
    saved(SURVEY)
    rest = "--vary mortality=0,0.1 --replicates 1 --workers 1 --no-plots --out out"
    assert cli(f"sweep {FLAGS} {rest}")[0] == 0
    assert set(lt.load("out").results["biomass"]) == {80 / 25}
    assert "differs in its survey" in cli(f"sweep {FLAGS} --size-unit mm {rest}")[1]
    assert "read from file.csv" in cli(f"describe {FLAGS}")[1]


def test_the_view_takes_the_options():
    from littoral.view.panes import Pane
    from littoral.view.showing import Showing

    columns = {"x": "PX", "y": "PY", "size": "D"}
    options = {"columns": columns, "unit": "m", "size_unit": "cm", "skip_missing": True}
    shown = Showing("mussel-abm", {"agents": saved(SURVEY), "params": {"side": 5}, **options})
    panes = [Pane(setup) for setup in shown.setups({}, 1)]
    assert [pane.model.observe(pane.sim)["biomass"] for pane in panes] == [80 / 25] * 2


def test_a_configuration_takes_the_options_and_finds_its_files_beside_it(cli):
    Path("site").mkdir()
    saved(SURVEY, "site/bed.csv"), saved(MAP.format(1), "site/a.asc")
    saved(MAP.format(1), "site/b.asc")
    head = "model = 'mussel-abm'\nuntil = 0\nside = 5\nagents = '.\\bed.csv'\nunit = 'm'\n"
    rest = "size-unit = 'cm'\nskip_missing = true\n[columns]\nx = 'PX'\ny = 'PY'\nsize = 'wrong'\n"
    saved(f"{head}attack_map = 'a.asc'\n{rest}", "site/run.toml")
    saved(f"{head}{rest}[vary]\nattack_map = ['a.asc', 'b.asc']\n", "site/sweep.toml")
    assert cli("run --config site/run.toml --column size=D --no-plots --out one")[0] == 0
    assert bed("one") == BED
    status, text = cli("sweep --config site/sweep.toml --column size=D --workers 1 --no-plots")
    assert (status, "site/a.asc and site/b.asc hold the same values" in text) == (0, True), text


def test_a_models_own_parameters_keep_the_names_of_these_options(cli):
    saved(LATTICE, "board.py"), saved("columns = 7\nunit = 'b'\n", "run.toml")
    assert cli("run board.py:Board --config run.toml --until 0 --no-plots --out out")[0] == 0
    assert lt.load("out").info["parameters"] == {"columns": 7, "unit": "b"}


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("run --config run.toml", "backslash"),
        ("run mussel-abm --set mortality=0,001", "decimal point"),
        ("run mussel-abm --set side=1.5e0", "valid integer"),
        ("run mussel-abm --unit furlong", "Unknown unit 'furlong'"),
        ("run mussel-abm --column x=PX", "needs a file in --agents"),
        ("run mussel-abm --habitat extent", "needs --agents"),
        ("sweep mussel-abm --vary 'attack_rate=0,5, 1,25'", "ambiguous"),
        ("sweep mussel-abm --vary attack_rate=0,05,1", "ambiguous"),
    ],
)
def test_a_mistyped_option_names_the_cause(cli, command, message):
    saved('agents = "data\\new.csv"\n', "run.toml")
    status, text = cli(command)
    assert (status, message in text) == (2, True), text


def test_a_whole_number_may_have_an_exponent():
    assert lt.build("mussel-ode", params={"side": "1e1"}).params.side == 10
