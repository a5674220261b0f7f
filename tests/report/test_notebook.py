"""What a notebook shows of results, and `plot`."""

import base64
import re
import sys

import pytest
from hypothesis import given
from matplotlib.figure import Figure

import certsched
from certsched import InputError, Instance, Platform, Slot, Task, read_instance, read_schedule
from certsched.testing import instances
from tests.support.paths import INSTANCES

EXAMPLE = read_instance(INSTANCES / "paper-example.json")
OPTIMAL = "The makespan is 5, and there is no gap: it is optimal."


def audited(name, **options):
    return certsched.audit(EXAMPLE, read_schedule(INSTANCES / name), **options)


def titles(figure):
    return [axes.get_title(loc="left") for axes in figure.axes]


def test_each_result_says_its_verdict_in_one_line():
    result = certsched.schedule(EXAMPLE)
    assert repr(result) == f"<Result: verified: {OPTIMAL}>"
    assert repr(result.certificate) == f"<Certificate for 4 tasks. It claims: {OPTIMAL}>"
    assert repr(result.verification).startswith("<Verification: verified: All ")
    assert repr(audited("paper-example-sls.csv")) == (
        "<Audit: verified: The makespan is 6, and the gap to the optimum is at most 20%.>"
    )
    assert repr(audited("too-early.csv")).startswith("<Audit: rejected: 2 violations, the first")
    assert repr(certsched.solve(EXAMPLE)).startswith("<Solution: verified: The optimum is 5")


def test_a_large_instance_is_counted_and_not_spelt_out():
    instance = certsched.generate("chain", tasks=2_000, platform=Platform.from_speeds([1] * 40))
    assert repr(instance) == "<Instance: 2,000 tasks and 1,999 edges on 40 machines>"
    assert repr(instance.platform) == "<Platform: 40 machines, 0 links by pair>"


@given(instances(max_tasks=3, times=True, latency=True, cores=True, dead_links=True))
def test_a_small_instance_is_shown_as_the_code_that_makes_it(instance):
    names = {name: getattr(certsched, name) for name in certsched.__all__ if name.istitle()}
    assert eval(repr(instance), names) == instance


def test_a_notebook_gets_the_headline_and_a_picture():
    for shown, words in (
        (certsched.schedule(EXAMPLE), f"<b>verified:</b> {OPTIMAL}"),
        (audited("too-early.csv"), "<b>rejected:</b> 2 violations"),
        (audited("paper-example-sls.csv", improve=True), "A verified schedule is 16.7% better"),
        (certsched.solve(EXAMPLE), "The optimum is 5"),
    ):
        page = shown._repr_html_()
        assert words in page
        assert base64.b64decode(re.search('base64,(.*?)"', page)[1]).startswith(b"\x89PNG")


def test_names_reach_a_notebook_as_text():
    instance = Instance([Task("<script>$\\x$", 1)], [], Platform.from_speeds([1]))
    page = certsched.audit(instance, [Slot("<script>$\\x$", 0, 0, 0.5)])._repr_html_()
    assert "&lt;script&gt;" in page
    assert "<script>" not in page


def test_plot_gives_a_figure_that_pyplot_does_not_hold():
    figure = certsched.plot(audited("paper-example-sls.csv", improve=True))
    assert isinstance(figure, Figure)
    assert titles(figure) == ["Schedule: makespan 6", "Improved schedule: makespan 5"]
    assert titles(certsched.plot(certsched.solve(EXAMPLE))) == ["Schedule: makespan 5"]
    assert titles(certsched.plot(audited("too-early.csv")))[0].startswith("Schedule: makespan")
    pyplot = sys.modules.get("matplotlib.pyplot")
    assert pyplot is None or not pyplot.get_fignums()


def test_what_holds_no_schedule_has_a_summary_and_no_plot():
    solution = certsched.solve(EXAMPLE, "makespan-lp")
    assert "<b>solved:</b> The optimum is 4" in solution._repr_html_()
    assert "<img" not in solution._repr_html_()
    with pytest.raises(InputError, match="only `optimal` gives one"):
        certsched.plot(solution)
    with pytest.raises(InputError, match="a Result, an Audit or a Solution, not of Instance"):
        certsched.plot(EXAMPLE)
