"""The extracted checker agrees with ours on all but the digest, and reads files as we do."""

import json
import subprocess
from dataclasses import replace
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from certsched import DeadEndError, read_instance, schedule, write_certificate, write_instance
from certsched.api.result import certify
from certsched.formats.native.certificate_writer import certificate_document
from certsched.model.certificate import MakespanMultipliers
from certsched.model.numbers import ZERO
from certsched.paper.lp.lower_bound import LowerBound
from certsched.paper.lp.objectives import lower_bound
from certsched.testing import instances
from tests.support.forgeries import FORGERIES
from tests.support.forging import POSITIONS, TINY, settled, stored
from tests.support.paths import DATA, INSTANCES, STORED, needs_data
from tests.support.proof_cases import CASES
from tests.support.second_checker import (
    CERTCHECK,
    agreed,
    needs_certcheck,
    one_line,
    try_forgeries,
)

pytestmark = needs_certcheck
CERTIFICATES = sorted(STORED.parent.glob("*/*.cert.json"))
WIDER = instances(
    max_tasks=5, max_machines=4, times=True, latency=True, cores=True, dead_links=True
)


def run(*arguments):
    return subprocess.run(
        [CERTCHECK, *arguments], capture_output=True, encoding="utf-8", check=False
    )


@pytest.mark.parametrize("path", CERTIFICATES, ids=lambda path: path.name)
def test_a_stored_certificate_is_accepted_and_what_is_not_covered_is_named(path):
    done = run(path.with_name(f"{path.name.split('.')[0]}.json"), path)
    assert (done.returncode, done.stdout.partition(":")[0]) == (0, "verified")
    assert "not covered          the digest" in done.stdout
    has_witness = json.loads(path.read_text("utf-8")).get("witness") is not None
    assert done.stdout.count("not covered") == 1
    assert ("upper bound" in done.stdout) == has_witness


def test_they_agree_on_each_forgery_of_a_single_rule(ask):
    for rule, name, edit, settle in FORGERIES:
        for at in POSITIONS.values():
            instance, document = stored(name)
            edit(document, at)
            if settle:
                document = certificate_document(settled(instance, document))
            assert agreed(ask, instance, document) == (rule == "digest"), (edit.__name__, name)


@pytest.mark.parametrize("name", CASES)
def test_they_agree_on_each_small_proof_and_on_its_twin_that_is_wrong_by_a_tick(ask, name):
    instance, proof, broken, objective = CASES[name]
    try:
        slots = schedule(instance, algorithm="heft", effort=0).schedule
    except DeadEndError:
        pytest.skip("there is no schedule to put in a certificate")
    multipliers = MakespanMultipliers(tasks={}, edges={}, machines={})
    if objective == "weighted":
        emptied = ("run_time", "interval_start", "edges", "edge_intervals", "machine_intervals")
        given = lower_bound(instance, objective).multipliers
        multipliers = replace(given, **{key: {} for key in emptied})
    lower = LowerBound(value=ZERO, multipliers=multipliers)
    accepted = agreed(
        ask, instance, certificate_document(certify(instance, objective, slots, lower, None, proof))
    )
    assert accepted == (not broken)


@pytest.mark.parametrize("seed", range(8))
def test_they_agree_on_random_forgeries_and_accept_only_what_is_true(seed):
    tally = try_forgeries(seed, 300)
    assert 0 < tally["ours"] == tally["extracted"] < tally["forgeries"]


@settings(max_examples=40)
@given(WIDER, st.integers(0, 2**32).map(Random))
def test_both_read_the_same_run_and_transfer_times(ask, instance, chance):
    """No slot of a list schedule can be earlier or shorter, so any time that is misread shows."""
    try:
        made = schedule(
            instance, algorithm="list", tie_break="random", seed=chance.randrange(99), effort=0
        )
    except DeadEndError:
        return
    assert agreed(ask, instance, certificate_document(made.certificate))
    for k, slot in enumerate(made.schedule):
        for start in (slot.start, slot.start - TINY):
            slots = [
                *made.schedule[:k],
                replace(slot, start=start, end=slot.end - TINY),
                *made.schedule[k + 1 :],
            ]
            lower = LowerBound(value=made.lower_bound, multipliers=made.certificate.multipliers)
            agreed(ask, instance, certificate_document(certify(instance, "makespan", slots, lower)))


@pytest.mark.parametrize(
    ("old", "new", "code", "said"),
    [
        ('"size": 3', '"size": 3, "size": 1', 2, 'tasks: [3]: the key "size" is repeated'),
        ('"size": 3', '"size": "0x1"', 2, '"0x1" is not a finite number'),
        ('"size": 3', '"size": "1_0"', 2, '"1_0" is not a finite number'),
        ('"size": 3', '"size": "1/0"', 2, '"1/0" is not a finite number'),
        ('"size": 3', '"size": NaN', 2, "not valid JSON"),
        ('"size": 3', '"size": 1e99999', 2, "an exponent is past the limit"),
        ('"size": 3', '"size": -3', 2, "-3 must not be negative"),
        ('"size": 3', '"sise": 3', 2, 'unknown key "sise"'),
        ('"size": 3', '"size": 3, "times": {"gpu": 1}', 2, 'unknown machine or kind "gpu"'),
        ('{"id": "3"', '{"id": 2', 2, 'the id "2" is repeated'),
        ('"from": "0", "to": "2"', '"from": "2", "to": "1"', 2, "the tasks form a cycle"),
        ('"from": "0", "to": "2"', '"from": "1", "to": "2"', 2, '"1" -> "2" is repeated'),
        ('"to": "2"', '"to": "\\u00e9\\n"', 2, 'unknown task "é?"'),
        ("instance/1", "instance/4", 2, "not a native instance of version 1, 2 or 3"),
        ("}}", "}", 2, "not valid JSON"),
        ('"size": 3', '"size": "3.01"', 1, "rejected: not shown: schedule"),
        ('"local": 2', '"local": "inf"', 1, "rejected: not shown: best_bound"),
        ('"size": 3', '"size": 30E-1', 0, "verified"),
        ('"size": 3', '"size": " +6 / 2 "', 0, "verified"),
        ('{"id": "3"', '{"id": "\\u0033"', 0, "verified"),
    ],
)
def test_an_edited_instance_is_read_strictly(tmp_path, old, new, code, said):
    instance = read_instance(INSTANCES / "paper-example.json")
    write_certificate(schedule(instance).certificate, tmp_path / "cert.json")
    assert old in one_line(instance)
    (tmp_path / "edited.json").write_text(one_line(instance).replace(old, new))
    done = run(tmp_path / "edited.json", tmp_path / "cert.json")
    assert (done.returncode, said in done.stdout + done.stderr) == (code, True), done


NOT_UTF8 = [b"\xc1\xa1", b"\xe0\x81\xa1", b"\xf0\x80\x81\xa1", b"\xed\xa0\x80", b"\xe2\x82"]
NOT_UTF8 += [b"\xf4\x90\x80\x80", b"\xf8\x88\x80\x80\x80", b"\x80"]
NOT_JSON = [
    b"1 /* c */",
    b"1 // c\n",
    b"{a: 1}",
    b"{null: 1}",
    b"Infinity",
    b"-Infinity",
    b"(1, 2)",
]
NOT_JSON += [b'<"A">', b"[1,]", b"01", b"1.", b"+1", b"truefalse", b'"\t"', b'"\\x41"', b"\x0c1"]


@pytest.mark.parametrize(
    ("value", "code", "said"),
    [
        *((b'"%s"' % each, 2, "not UTF-8") for each in NOT_UTF8),
        *((each, 2, "not valid JSON") for each in NOT_JSON),
        *((each, 2, "surrogate") for each in (rb'"\ud800"', rb'"\udc00"', rb'{"\ud800\u0041": 1}')),
        (b'[{"a": 1, "\\u0061": 2}]', 2, 'the key "a" is repeated'),
        (b"[" * 100 + b"]" * 100, 2, "past the limit of 100 levels"),
        (b"[" * 99 + b"]" * 99, 0, "verified"),
        ('["é€😀\U0010ffff // \\" \\/", -0.5E+3, true, false, null, {}]'.encode(), 0, "verified"),
    ],
)
def test_only_json_in_utf8_is_read_even_where_the_value_is_not_used(tmp_path, value, code, said):
    instance = read_instance(INSTANCES / "paper-example.json")
    write_certificate(schedule(instance, effort=0).certificate, tmp_path / "cert.json")
    (tmp_path / "i.json").write_bytes(b'{"comment": %s, ' % value + one_line(instance)[1:].encode())
    done = run(tmp_path / "i.json", tmp_path / "cert.json")
    assert (done.returncode, said in done.stdout + done.stderr) == (code, True), done


@pytest.mark.parametrize("letter", ["é", "\uffff", "😀", "\U00020000", "\U0010ffff"])
def test_an_escape_spells_the_same_name_as_its_character(ask, letter):
    rows = f'{{"id": "{letter}", "speed": 1}}, {{"id": {json.dumps(letter)}, "speed": 1}}'
    assert "is repeated" in ask(f'{{"tasks": [], "machines": [{rows}]}}', "{}")
    assert "is repeated" in ask(f'{{"{letter}": 1, {json.dumps(letter)}: 2}}', "{}")


def test_what_cannot_be_read_is_invalid_input(tmp_path):
    example, latin = INSTANCES / "paper-example.json", tmp_path / "latin.json"
    latin.write_bytes('{"name": "é"}'.encode("cp1252"))
    for files, said in (
        ((example, tmp_path / "absent"), "absent: cannot be read"),
        ((example, example), "format: expected one of certsched-certificate/1"),
        ((latin, example), "latin.json: the file is not UTF-8"),
        ((example,), "usage: certcheck"),
    ):
        done = run(*files)
        assert (done.returncode, done.stdout, said in done.stderr) == (2, "", True), done


@needs_data
@pytest.mark.parametrize("objective", ["makespan", "weighted"])
def test_a_certificate_for_a_recorded_workflow_is_accepted(tmp_path, objective):
    (path,) = DATA.glob("wfformat/v1.5/epigenomics*.json")
    instance = read_instance(path, platform=INSTANCES / "cluster.json")
    write_instance(instance, tmp_path / "instance.json")
    write_certificate(schedule(instance, objective=objective).certificate, tmp_path / "cert.json")
    assert run(tmp_path / "instance.json", tmp_path / "cert.json").returncode == 0
