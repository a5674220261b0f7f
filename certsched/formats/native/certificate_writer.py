"""A certificate as the JSON that docs/certificate.md specifies."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, TypeVar

from certsched.formats.native.proof import proof_document, version_needed
from certsched.formats.native.schedule import slot_rows
from certsched.formats.text.files import PathLike
from certsched.formats.text.json_layout import write_json
from certsched.model.certificate import (
    Certificate,
    EdgeId,
    FractionalAssignment,
    Infeasibility,
    MakespanMultipliers,
    MakespanProof,
    WeightedMultipliers,
    WeightedProof,
    Witness,
)
from certsched.model.errors import require_type
from certsched.model.numbers import to_json

Key = TypeVar("Key")


def write_certificate(certificate: Certificate | Infeasibility, path: PathLike) -> None:
    """Write a certificate, whole or not at all. Equal certificates give equal bytes."""
    require_type(certificate, Certificate | Infeasibility, "a certificate", "read_certificate")
    write_json(path, certificate_document(certificate))


def certificate_document(certificate: Certificate | Infeasibility) -> dict[str, Any]:
    """In the oldest version of the format that can hold it."""
    proof = certificate.proof
    if isinstance(certificate, Infeasibility):
        return {
            "format": f"certsched-certificate/{max(3, version_needed(certificate.proof))}",
            "instance_digest": certificate.instance_digest,
            "infeasible": True,
            "proof": proof_document(certificate.proof),
        }
    version = 1 if proof is None else version_needed(proof)
    return {
        "format": f"certsched-certificate/{version}",
        "instance_digest": certificate.instance_digest,
        "objective": certificate.objective,
        "makespan": to_json(certificate.makespan),
        "weighted_completion": to_json(certificate.weighted_completion),
        "lower_bound": to_json(certificate.lower_bound),
        **({"best_bound": to_json(proof.bound)} if proof else {}),
        "schedule": slot_rows(certificate.schedule),
        "multipliers": _multipliers(certificate.multipliers),
        "witness": certificate.witness and _witness(certificate.witness),
        **({"proof": proof_document(proof)} if proof else {}),
    }


def _numbers(numbers: Mapping[Key, Fraction]) -> dict[str, int | str]:
    return {str(key): to_json(number) for key, number in numbers.items()}


def _by_edge(values: Mapping[EdgeId, Any]) -> list[dict[str, Any]]:
    return [{"from": source, "to": target, "value": v} for (source, target), v in values.items()]


def _multipliers(given: MakespanMultipliers | WeightedMultipliers) -> dict[str, Any]:
    edges = _by_edge({edge: to_json(flow) for edge, flow in given.edges.items()})
    if isinstance(given, MakespanMultipliers):
        return {
            "tasks": _numbers(given.tasks),
            "edges": edges,
            "machines": _numbers(given.machines),
        }
    return {
        "time_unit": to_json(given.time_unit),
        "intervals": given.intervals,
        "run_time": _numbers(given.run_time),
        "interval_start": _numbers(given.interval_start),
        "edges": edges,
        "edge_intervals": _by_edge({e: _numbers(z) for e, z in given.edge_intervals.items()}),
        "machine_intervals": {i: _numbers(mu) for i, mu in given.machine_intervals.items()},
    }


def _witness(witness: Witness) -> dict[str, Any]:
    proof = witness.proof
    return {
        "upper_bound": to_json(witness.upper_bound),
        "slack": to_json(witness.slack),
        "schedule": None if witness.schedule is None else slot_rows(witness.schedule),
        "groups": [
            {"machines": list(group.machines), "D": to_json(group.load), "tasks": list(group.tasks)}
            for group in witness.groups
        ],
        **(_makespan_proof(proof) if isinstance(proof, MakespanProof) else _weighted_proof(proof)),
        "fractional": proof.fractional and _fractional(proof.fractional),
    }


def _makespan_proof(proof: MakespanProof) -> dict[str, Any]:
    return {
        "chain": list(proof.chain),
        "P": to_json(proof.running),
        "C": to_json(proof.communication),
        "T": None if proof.horizon is None else to_json(proof.horizon),
        "idle": {
            machine: [[to_json(start), to_json(end)] for start, end in intervals]
            for machine, intervals in proof.idle.items()
        },
    }


def _weighted_proof(proof: WeightedProof) -> dict[str, Any]:
    return {
        "epsilon": to_json(proof.epsilon),
        "phases": [
            {"number": phase.number, "T": to_json(phase.horizon), "tasks": list(phase.tasks)}
            for phase in proof.phases
        ],
        "chains": {
            task: {
                "predecessor": step.predecessor,
                "P": to_json(step.running),
                "C": to_json(step.communication),
            }
            for task, step in proof.chains.items()
        },
    }


def _fractional(x: FractionalAssignment) -> dict[str, Any]:
    return {
        "threshold": to_json(x.threshold),
        "pools": [list(pool) for pool in x.pools],
        "shares": {task: _numbers(shares) for task, shares in x.shares.items()},
        "completion": _numbers(x.completion),
    }
