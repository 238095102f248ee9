"""The ODD outline, held to the protocol of Grimm et al. (2020)."""

import re

import pytest

CONCEPTS = [
    "Basic principles",
    "Emergence",
    "Adaptation",
    "Objectives",
    "Learning",
    "Prediction",
    "Sensing",
    "Interaction",
    "Stochasticity",
    "Collectives",
    "Observation",
]


@pytest.mark.parametrize("model", ["mussel-abm --set side=5", "mussel-ode", "foragers"])
def test_the_eleven_design_concepts_have_a_heading_each_in_the_protocols_order(cli, model):
    section = cli(f"describe {model}")[1].split("## 4. Design concepts")[1].split("\n## 5.")[0]
    _, *parts = re.split(r"\n\n### (.+)", section)
    assert parts[::2] == CONCEPTS
    assert all(text.strip() for text in parts[1::2])


def test_the_outline_opens_by_citing_the_protocol_and_its_update(cli):
    text = " ".join(cli("describe mussel-ode")[1].split())
    opening, references = text.split("## 1.")[0], text.split("## References")[1]
    assert re.findall(r"Grimm et al\. \((\d+)\)", opening) == ["2006", "2020"]
    assert "A standard protocol for describing individual-based and agent-based" in references
    assert "The ODD protocol for describing agent-based and other simulation models" in references
