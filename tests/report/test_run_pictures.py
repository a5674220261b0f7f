"""A run's charts: on the page in Chromium, as a plot, and in a notebook."""

from dataclasses import replace
from fractions import Fraction as F

import pytest
from defusedxml import ElementTree
from playwright.sync_api import expect

from certsched import InputError
from certsched.analysis.runs.findings import Stretch, Supply
from certsched.report.runs.charts import charts
from certsched.report.runs.page import notebook_html, page
from certsched.report.runs.picture import figure, write_picture
from certsched.report.runs.thinning import MOST_BARS, Box, grouped
from certsched.report.runs.words import answer
from tests.report.test_pages_and_plots import browser  # noqa: F401
from tests.support.run_findings import HOSTILE, SPELT, large, small


@pytest.fixture
def opened(browser, tmp_path):  # noqa: F811
    """Open HTML offline. It must raise no error and ask for nothing."""
    tab, troubles, path = browser.new_page(offline=True), [], tmp_path / "page.html"
    tab.on("pageerror", lambda error: troubles.append(error))
    tab.on("request", lambda each: each.url == path.as_uri() or troubles.append(each.url))

    def open_html(text):
        path.write_text(text, encoding="utf-8")
        tab.goto(path.as_uri())
        return tab

    yield open_html
    tab.close()
    assert troubles == []


@pytest.fixture(scope="module")
def crowded():
    return large(20_000, 300, 4, 500)


def test_the_page_answers_first_and_folds_the_obligations_away(opened):
    tab = opened(page(small()))
    assert tab.locator("header > *").all_inner_texts() == list(answer(small()))
    assert tab.locator(".parts td:first-child").all_inner_texts()[0] == "running"
    assert tab.locator(".what-if td:first-child").all_inner_texts() == ["memory=16", "cores=8"]
    assert tab.inner_text(".assumptions") == "The limit on memory is a guess."
    assert not tab.is_visible("#obligations")
    tab.click("summary")
    assert tab.locator("#obligations td").all_inner_texts() == ["arrival", "1,234"]


def test_the_run_is_above_the_better_schedule_on_one_axis(opened):
    tab = opened(page(small()))
    _, run, better = tab.locator(".chart").all()
    kinds = "rect.task", "rect.chain", "rect.violation", "rect.delay", ".use"
    assert [run.locator(each).count() for each in kinds] == [1, 2, 1, 1, 2]
    assert [better.locator(each).count() for each in kinds] == [3, 0, 1, 0, 2]
    above, below = (each.locator("rect.violation").bounding_box() for each in (run, better))
    assert above["y"] < below["y"]
    assert above["width"] == pytest.approx(below["width"], abs=0.1)
    assert above["height"] > 3 * run.locator("rect.task").bounding_box()["height"]
    whole = run.locator(".tick").all_text_contents()
    assert (whole[0], whole[-1]) == ("0 s", "10 s")
    better.locator("[aria-label='zoom in']").click()
    assert whole != run.locator(".tick").all_text_contents()
    assert run.locator(".tick").all_text_contents() == better.locator(".tick").all_text_contents()


def test_hover_tells_of_a_task(opened):
    tab = opened(page(small()))
    tab.locator("rect.chain").last.hover()
    assert tab.inner_text("#tip").split("\n") == [
        "wide",
        "4 to 10 s",
        "link: 6 s on box; cores 3; memory 4; 1 s to get it going",
        "on the deciding chain",
    ]


def test_names_stay_text_on_the_page(opened):
    tab = opened(page(small(HOSTILE)))
    assert (tab.title(), tab.locator("img").count()) == (f"certsched: a run of {SPELT}", 0)
    for place in ("header", ".parts", ".labels", ".what-if", ".assumptions"):
        assert SPELT in tab.inner_text(place)
    tab.locator("rect.chain").last.hover()
    assert tab.inner_text("#tip").count(SPELT) == 4


def test_a_large_run_gives_a_small_page_that_zooms(opened, crowded):
    text = page(crowded)
    assert len(text) < 2_000_000
    tab = opened(text)
    assert "one core in 8 is shown" in tab.locator(".chart h2").nth(1).inner_text()
    assert tab.locator("rect.chain").count() == len(crowded.chain) // 2
    tab.locator("[aria-label='zoom in']").first.click()
    expect(tab.locator(".tick").first).not_to_have_text("0 s")


def test_short_tasks_are_joined_and_the_use_is_their_mean():
    findings = large(20_000, 1, 2, 3)
    _, run, _ = charts(findings)
    assert len(run.bars) <= MOST_BARS
    assert "short tasks are joined" in run.title
    (cores,) = run.uses
    mean = sum(each.total for each in findings.labels.values()) / findings.took
    assert sum(cores.levels) / (len(cores.levels) - 1) == pytest.approx(mean, rel=0.001)
    assert cores.note == "peak 2 of 2"


def test_joining_loses_nothing_and_leaves_long_tasks_alone():
    boxes = [Box(k, "task", k % 2, 1, k, k + 0.5) for k in range(1_000)]
    boxes.append(Box(1_000, "task", 0, 1, 1_000, 2_000))
    groups = grouped(boxes, 2_000, 100)
    assert 40 < len(groups) <= 100
    assert sorted(box for group in groups for box in group) == boxes
    assert [boxes[-1]] in groups
    assert all(len({box.row for box in group}) == 1 for group in groups)


def test_a_queue_takes_no_more_rows_than_there_are_cores():
    findings = large(50, 1, 2, 1)
    queued = replace(findings, run=tuple(bar._replace(since=F(0)) for bar in findings.run))
    assert [len(chart.rows) for chart in charts(queued)] == [1, 2, 2]


def test_a_run_of_no_length_can_be_shown(opened, tmp_path):
    bars = tuple(bar._replace(since=F(0), start=F(0), end=F(0)) for bar in small().run)
    times = dict.fromkeys(("took", "floor", "achievable"), F(0))
    chain = (Stretch(F(0), F(0), "running", "wide", None),)
    findings = small(run=bars, better=bars, chain=chain, what_if=(), **times)
    assert "took 0 s" in opened(page(findings)).inner_text("h1")
    write_picture(findings, tmp_path / "plot.svg")


def test_the_figure_has_the_answer_and_the_three_charts():
    drawn = figure(small())
    assert drawn.get_suptitle().startswith("The run took 10 s")
    titles = [title for axes in drawn.axes if (title := axes.get_title(loc="left"))]
    assert titles[1:] == ["The run: 10 s", "The best order found on the same machines: 8 s"]
    assert len({axes.get_xlim() for axes in drawn.axes}) == 1


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_each_kind_of_plot_has_the_same_bytes_each_time(tmp_path, suffix, start):
    paths = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for path in paths:
        write_picture(small(HOSTILE), path)
    assert paths[0].read_bytes() == paths[1].read_bytes()
    assert paths[0].read_bytes().startswith(start)


def test_names_stay_text_in_svg(tmp_path):
    write_picture(small("$\\x$<b>\0"), tmp_path / "plot.svg")
    texts = list(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())
    assert texts.count("$\\x$<b>\\x00") >= 5


def test_an_unknown_kind_of_plot_leaves_no_file(tmp_path):
    with pytest.raises(InputError, match="must end in"):
        write_picture(small(), tmp_path / "plot.gif")
    assert not list(tmp_path.iterdir())


def test_a_notebook_gets_text_and_a_picture_and_no_styles(opened, crowded):
    text = notebook_html(small(HOSTILE))
    assert "<style" not in text
    assert "<script" not in text
    tab = opened("<meta charset='utf-8'>" + text)
    assert tab.locator("img").count() == 1
    assert tab.locator("img").evaluate("image => image.naturalWidth") == 1_000
    assert tab.inner_text(".mathjax_ignore").count(SPELT) == 7
    assert len(notebook_html(crowded)) < 500_000


def test_bytes_fit_beside_their_plot():
    run = tuple(bar._replace(needs={"memory": F(6 * 2**30)}) for bar in small().run)
    findings = small(run=run, supplies=(Supply("memory", F(2**40), False),))
    assert charts(findings)[1].uses[0].note == "peak 12.9G of 1.1T"


def test_a_legend_of_capitals_fits_the_figure():
    findings = large(60, 1, 2, 20)
    totals = findings.labels.values()
    drawn = figure(
        replace(findings, labels={f"RSEQC_DUPLICATION_{k}": t for k, t in enumerate(totals)})
    )
    drawn.draw_without_rendering()
    assert drawn.legends[0].get_window_extent().width <= drawn.bbox.width
