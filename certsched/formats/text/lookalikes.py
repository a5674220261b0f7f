"""What a text that cannot be read really is, so that the message names the cause."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from certsched.formats.text.json_text import parse_json
from certsched.formats.text.shapes import an_object
from certsched.model.errors import InputError

JSON_START = re.compile(r"\s*+(?:\{|\[\s*+[\[\]{\"0-9])")

_HEAD = 20_000
_YAML_LINES = 20
_YAML_KEY = r"""["']?[\w.-]++["']?:(?: |$)"""
_YAML_LINE = re.compile(rf"---|%YAML|- |-$|[ \t]|{_YAML_KEY}")
_KINDS = {
    r"\A\s*+<(?i:!doctype html|html)": "a web page (HTML)",
    r"\A\s*+(?=<)(?s:.*?)<platform\b": "a SimGrid platform in XML",
    r"\A\s*+<": "XML",
    r"\Aversion https://git-lfs": "a Git LFS pointer, whose file was not fetched",
    r"^@(?:HYPERPERIOD|TASK_GRAPH|GRAPH)\b": "TGFF",
    r"\A\s*+[0-9]++(?:[ \t]++[0-9]++){1,4}\s++^[0-9 \t]++\[-?[0-9]": (
        "a project with time lags (RCPSP/max)"
    ),
    r"^NODE_COUNT [0-9]": "DAGGEN's own format (its --dot writes DOT)",
    r"^ *+(?:flowchart|graph) ++(?:TB|TD|BT|LR|RL)\b(?! *+\{)": "a Mermaid diagram",
    r"^graph\s*+\[\s*+(?:directed|node|comment|multigraph|name|id|label)\s": "GML",
    r"\A\s*+(?i:strict\s++)?(?i:digraph)\b": "a DOT graph",
}
_WHAT_WORKS = "docs/explaining.md says which runs `certsched explain` reads"
_RUN_LOGS = {
    r"\A(?=.*\b(?:task_id|native_id)\b)(?=.*\b(?:hash|realtime|native_id|peak_rss)\b)": (
        "a Nextflow trace, which names no edges, and by default no machines and no starts: "
        "it is neither an instance nor a record"
    ),
    r"\As[\t,;]h:m:s\b": "a Snakemake benchmark, which names no machines and no edges",
    r"\A.*\bstartstops\b": (
        "Dask's task stream, which names no edges and has its times inside 'startstops': "
        "a record needs columns 'start' and 'stop'"
    ),
}
_BURIED = {
    r"(?i:\b(?:strict[ \t]++)?digraph\b)[^{\n]{0,200}+\n?\{": "'digraph'",
    r"<\?xml|^ *+<(?:adag|gxl|graphml)\b": "the XML",
    r'^\{\s*+"|\{\s*+"format"': "the JSON",
}


def _lookalike(text: str, wanted: str, run_logs: bool = True) -> str | None:
    head = re.sub(r"\r\n?", "\n", text[:_HEAD])
    if fence := re.search(r"^ *+(?:```|~~~)", head, re.M):
        return (
            f"line {_line(fence)}: the content is in a Markdown code fence; "
            "keep only what is between the fence's lines"
        )
    if run_logs and (log := _run_log(head)):
        return f"this is {log}; {_WHAT_WORKS}"
    if kind := _kind(head):
        return f"this is {kind}, but {wanted}"
    for sign, what in _BURIED.items():
        if (found := re.search(sign, head, re.M)) and head[: found.start()].strip():
            before = head.lstrip().partition("\n")[0][:20]
            return f"line {_line(found)}: text comes before {what}, from {before!r} on; remove it"
    return None


def _run_log(head: str) -> str | None:
    header = head.lstrip().replace('"', "")
    return next((log for sign, log in _RUN_LOGS.items() if re.search(sign, header)), None)


def _line(found: re.Match[str]) -> int:
    return found.string.count("\n", 0, found.start()) + 1


def _kind(head: str) -> str | None:
    for sign, kind in _KINDS.items():
        if re.search(sign, head, re.M):
            return kind
    lines = [line for line in head.split("\n") if line.strip()[:1] not in ("", "#")][:_YAML_LINES]
    if all(map(_YAML_LINE.match, lines)) and re.search(rf"^(?:- )?{_YAML_KEY}", head, re.M):
        return "Pegasus 5 YAML" if re.search(r"^(?:x-)?pegasus:", head, re.M) else "YAML"
    if re.search(r"^\|? *+:?-{3,}+:? *+\|", head, re.M):
        return "a Markdown table"
    return None


@contextmanager
def naming_lookalikes(text: str, wanted: str, *, run_logs: bool = True) -> Iterator[None]:
    """If the text cannot be read and is something else, say that. `wanted` says what is read."""
    try:
        yield
    except InputError as error:
        raise InputError(_lookalike(text, wanted, run_logs) or str(error)) from None


def refuse_run_metadata(parsed: object) -> None:
    """Say so if parsed JSON is what Snakemake keeps about one job."""
    keys = parsed.keys() if isinstance(parsed, dict) else set()
    if keys >= {"rule", "endtime"} or keys >= {"s", "h:m:s"}:
        raise InputError(
            "this is Snakemake's metadata or benchmark of one job, "
            f"which names no machines and no edges; {_WHAT_WORKS}"
        )


def json_object(text: str, what: str) -> dict[str, Any]:
    """The object in a file that can only be JSON, such as "a platform"."""
    if not JSON_START.match(text):
        wanted = f"{what} is read from JSON"
        beginning = f"the file begins {text.lstrip()[:20]!r}, but {wanted}"
        raise InputError(_lookalike(text, wanted) or beginning)
    return an_object(parse_json(text))
