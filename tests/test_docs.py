"""Runs the commands and examples of every page, in a scratch folder that holds instances/.

In a `console` block each `$` line is run, and must exit with 0 unless it ends in `# exit N`. The
lines under it must appear in its output, in order, with `...` for any text.
"""

import doctest
import json
import re
import runpy
import shlex
import shutil
from collections import Counter

import pytest

from certsched import read_instance, read_schedule, theorems
from certsched.checker.kernel.rules import Rule
from tests.support.cli import cli
from tests.support.paths import INSTANCES, ROOT

PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/*.md")),
    *sorted(ROOT.glob("proofs_notes/*.md")),
]


def blocks(page, kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    slugs = Counter(re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings)
    return {f"{slug}-{k}" if k else slug for slug, count in slugs.items() for k in range(count)}


def pages_with(kind):
    pages = [page for page in PAGES if blocks(page, kind)]
    return pytest.mark.parametrize("page", pages, ids=[str(p.relative_to(ROOT)) for p in pages])


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    shutil.copytree(INSTANCES, tmp_path / "instances")
    monkeypatch.chdir(tmp_path)


@pages_with("console")
def test_the_commands_print_what_is_shown(page):
    transcript = "".join(blocks(page, "console"))
    for command, shown in re.findall(r"^\$ certsched (.*)\n((?:[^$].*\n)*)", transcript, re.M):
        ran = cli(*shlex.split(command, comments=True))
        assert ran.code == int(command.partition("# exit")[2] or 0), (command, ran)
        printed = iter(" ".join(line.split()) for line in ran.out.splitlines())
        for line in (" ".join(each.split()) for each in shown.splitlines()):
            pattern = ".*".join(map(re.escape, line.split("...")))
            assert line == "..." or any(re.fullmatch(pattern, each) for each in printed), (
                line,
                ran.out,
            )


@pages_with("pycon")
def test_the_python_examples_give_what_is_shown(page):
    example = doctest.DocTestParser().get_doctest(
        "".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example).failed == 0


@pages_with("json")
def test_the_sample_files_can_be_read(page, tmp_path):
    for text in blocks(page, "json"):
        (tmp_path / "sample.json").write_text(text)
        read = read_schedule if "schedule" in json.loads(text) else read_instance
        assert read(tmp_path / "sample.json")


def test_every_link_and_every_named_file_exists():
    for page in PAGES:
        text = page.read_text("utf-8")
        for target in re.findall(r"\]\(([^)]+)\)", text):
            path, _, anchor = target.partition("#")
            linked = page.parent / path if path else page
            assert linked.exists(), (page, target)
            assert not anchor or anchor in anchors(linked), (page, target)
        for name in re.findall(r"`(\w+/[\w/]+\.(?:py|txt|toml))`", text):
            assert any((ROOT / folder / name).exists() for folder in ("", "certsched", "tests")), (
                name
            )


def test_the_code_names_only_pages_that_exist():
    sources = [*ROOT.glob("certsched/**/*.py"), *ROOT.glob("benchmarks/*.py")]
    sources += ROOT.glob("proofs_notes/coq/certcheck/*.ml")
    named = {page for s in sources for page in re.findall(r"docs/[\w-]+\.md", s.read_text("utf-8"))}
    assert named
    assert [page for page in named if not (ROOT / page).exists()] == []


def test_the_api_page_is_what_make_docs_writes():
    made = runpy.run_path(ROOT / "docs" / "make_api.py")
    assert made["PAGE"].read_text("utf-8") == made["page"]()


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.*?\]\(docs/(.*?)\)", (ROOT / "README.md").read_text("utf-8"), re.M)
    assert sorted(listed) == sorted(page.name for page in ROOT.glob("docs/*.md"))


def test_every_rule_and_every_statement_has_its_place():
    table = (ROOT / "docs" / "verification.md").read_text("utf-8")
    assert [rule for rule in Rule if f"`{rule}`" not in table] == []
    for statement in theorems.STATEMENTS:
        note = (ROOT / "proofs_notes" / f"{statement.name}.md").read_text("utf-8")
        assert set(re.findall(r"`([a-z-]+)`", note.partition("**Checker rule")[2])) <= set(Rule)
