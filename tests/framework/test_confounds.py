from pathlib import Path

import pytest

import littoral as lt

pytestmark = pytest.mark.usefixtures("warm_workers")

SMALL = {"until": 0, "workers": 1, "plots": False}
SPACES = {"space": ["grid", "continuous"]}


def test_a_comparison_of_the_beds_spaces_says_that_the_limit_changes_too(cli):
    command = "compare mussel-abm --set side=3 --until 0 --replicates 1 --workers 1 --no-plots"
    status, printed = cli(f"{command} --vary space=grid,continuous --out out")
    assert status == 0
    (said,) = lt.load("out").confounds
    assert "1.5 mussels a cell" in said
    assert "crowding=logistic" in said
    assert said in printed
    assert said in Path("out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("vary", "params"),
    [(SPACES, {"crowding": "logistic"}), ({"space": ["continuous"], "attack_rate": [1, 2]}, {})],
)
def test_nothing_is_said_if_like_is_compared_with_like(vary, params):
    assert lt.sweep("mussel-abm", vary, params={"side": 3, **params}, **SMALL).confounds == []


def test_a_configuration_that_leaves_the_parameter_at_its_default_counts():
    named = {"default": {}, "cells": {"params": {"space": "grid"}}}
    study = lt.compare("mussel-abm", None, 1, configurations=named, params={"side": 3}, **SMALL)
    assert len(study.confounds) == 1


@pytest.mark.parametrize(
    ("answer", "message"), [(["text"], "must return a dict"), ({"spase": "text"}, "spase")]
)
def test_a_slip_in_the_hook_is_named(answer, message):
    class Bed(lt.Model):
        class Parameters(lt.Parameters):
            space: str = "grid"

        def confounds(self):
            return answer

    with pytest.raises(lt.InputError, match=message):
        lt.sweep(Bed, SPACES, **SMALL)


@pytest.mark.filterwarnings("ignore::littoral.LittoralWarning")
def test_a_studys_report_keeps_the_notes_that_a_runs_has_on_units():
    Path("bed.csv").write_text("x (cm),y (cm),size (mm)\n10,10,30\n40,30,50\n")
    options = {"params": {"side": 3}, "agents": "bed.csv", "until": 0, "plots": False}
    notes = lt.run("mussel-abm", **options).info["notes"]
    lt.sweep("mussel-abm", out="out", workers=1, **options)
    assert any("cm" in note for note in notes)
    assert all(note in Path("out/report.html").read_text("utf-8") for note in notes)
