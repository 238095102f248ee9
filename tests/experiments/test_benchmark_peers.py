"""The models that we race against must be the same models."""

import subprocess
import sys

import pytest

import littoral as lt
from support import ROOT


def printed(*command):
    process = subprocess.run(
        [sys.executable, "-m", *command],
        cwd=ROOT / "experiments",
        capture_output=True,
        text=True,
        check=True,
    )
    return float(process.stdout.split()[-1])


@pytest.mark.parametrize(
    ("peer", "space", "biomass"), [("simpy", "grid", 9.59), ("mesa", "continuous", 9.85)]
)
def test_a_peers_bed_reaches_the_reference_lower_state(peer, space, biomass):
    found = printed("benchmarks.bed_on_peers", peer, space, "30", "20", "800")
    assert found == pytest.approx(biomass, abs=4 * 0.24 * 50 / 30)


def test_the_mesa_gas_grows_as_ours_does():
    ours = lt.run("lattice-gas", params={"side": 500, "contact": "adjacent"}, until=300, seed=1)
    # Some 2500 births and deaths make each total uncertain by about 70.
    assert printed("benchmarks.gas_on_mesa", "500", "300") == pytest.approx(
        len(ours.agents), abs=400
    )
