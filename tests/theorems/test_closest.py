"""The instances in proofs_notes/closest are as close as the manual says."""

import re

import pytest

from certsched import read_instance, theorems
from tests.support.paths import ROOT

REPAIRED = [each.name for each in theorems.STATEMENTS if each.form == "repaired"]


@pytest.mark.parametrize("name", REPAIRED)
def test_the_stored_instance_reaches_the_stated_ratio(name):
    figures = (ROOT / "docs" / "figures.md").read_text("utf-8")
    (stated,) = re.findall(rf"\(\.\./proofs_notes/closest/{name}\.json\) (\d\.\d+)", figures)
    instance = read_instance(ROOT / "proofs_notes" / "closest" / f"{name}.json")
    (finding,) = theorems.check(instance, name)
    assert finding.holds
    assert finding.rhs > 0
    assert f"{float(finding.lhs / finding.rhs):.3f}" == stated
