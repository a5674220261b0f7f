"""Writes the witnesses of stored certificates as Coq, which shows that they meet the hypotheses.

python -m tests.support.coq_runs
"""

from textwrap import fill

from certsched import INFINITY
from certsched.formats.native.certificate_reader import parse_certificate
from certsched.model.certificate import WeightedProof
from certsched.model.related import as_related
from tests.support.forging import stored
from tests.support.paths import ROOT

FILE = ROOT / "proofs_notes" / "coq" / "Examples" / "RealRuns.v"
NAMES = ("mixed.getf", "delayed.getf", "long.getf", "mixed.weighted", "delayed.weighted")
HEADER = """(** Runs of certsched's GETF, from the certificates in tests/stored.
    They have several groups, tasks of size 0, latency, rounded times and release times.

    Written by [python -m tests.support.coq_runs]. *)

From Certsched Require Import Deciding.
"""


def rational(number):
    top, bottom = number.as_integer_ratio()
    return str(top) if bottom == 1 else f"({top} # {bottom})"


def listed(items, spell=rational, scope=""):
    return f"[{'; '.join(map(spell, items))}]{scope}"


def naturals(items):
    return listed(items, str, "%nat")


def define(name, body):
    return fill(f"Definition {name} := {body}.", 100, subsequent_indent="    ", initial_indent="  ")


class Witnessed:
    def __init__(self, name):
        given, document = stored(name)
        self.instance = as_related(given)
        certificate = parse_certificate(document)
        self.witness, self.proof = certificate.witness, certificate.witness.proof
        self.platform, self.x = self.instance.platform, certificate.witness.proof.fractional
        self.ids = [task.id for task in self.instance.tasks]
        by_task = {slot.task: slot for slot in self.witness.schedule or certificate.schedule}
        self.slots = [by_task[each] for each in self.ids]
        self.speed = {machine.id: machine.speed for machine in self.platform.machines}
        self.phases = self.proof.phases if isinstance(self.proof, WeightedProof) else ()

    def edge(self, source, target):
        index = self.instance.task_index
        edge = self.instance.edges[self.instance.edge_between(index[source], index[target])]
        return f"sends {index[source] + 1} {index[target] + 1} {rational(edge.data)}"

    def route(self, source, target):
        speed = self.platform.link(source, target)
        link = "Infinite" if speed is INFINITY else f"(Finite {rational(speed)})"
        return f"over {link} {rational(self.platform.latency(source, target))}"

    def phase_of(self, task):
        return next(k for k, phase in enumerate(self.phases) if task in phase.tasks)

    def release(self, task):
        if not self.phases:
            return 0
        factor = len(self.witness.groups) / (self.x.threshold * self.proof.epsilon)
        time, tick = factor * self.phases[self.phase_of(task)].horizon, self.witness.slack
        return -(-time // tick) * tick if tick else time

    def run(self):
        """Of tasks that start together, those that take no time were placed first."""
        instance, groups, slots = self.instance, self.witness.groups, self.slots
        order = sorted(
            instance.order, key=lambda j: (slots[j].start, slots[j].end > slots[j].start)
        )
        machines = range(len(self.speed))
        group = {i: k for k, each in enumerate(groups) for i in each.machines}
        assigned = {j: k for k, each in enumerate(groups) for j in each.tasks}
        hosts = [self.platform.machine_index[slot.machine] + 1 for slot in slots]
        parts = [
            listed(instance.sizes),
            listed(task.weight for task in instance.tasks),
            listed(self.speed.values()),
            listed(instance.edges, lambda edge: self.edge(edge.source, edge.target)),
            listed(machines, lambda h: listed(machines, lambda i: self.route(h, i))),
            naturals(group.get(i, len(groups)) for i in self.speed),
            naturals(assigned[j] for j in self.ids),
            naturals(order.index(j) for j in range(len(slots))),
            listed(map(self.release, self.ids)),
            rational(self.witness.slack),
            f"(slots {listed(hosts, str, '%positive')}",
            listed(slot.start for slot in slots),
            listed(slot.end for slot in slots) + ")",
        ]
        return f"run_of {' '.join(parts)}"

    def share(self, task, machine):
        pools = ((self.x.pools[k], share) for k, share in self.x.shares[task].items())
        speed = self.speed.__getitem__
        return sum(s * speed(machine) / sum(map(speed, own)) for own, s in pools if machine in own)

    def chain_to(self, task):
        if self.phases:
            before = self.proof.chains[task].predecessor
        else:
            before = (None, *self.proof.chain)[self.proof.chain.index(task)]
        return [] if before is None else [self.edge(before, task), *self.chain_to(before)]

    def hypotheses(self):
        groups = [[self.speed[i] for i in each.machines] for each in self.witness.groups]
        gamma, theta = max(max(own) / min(own) for own in groups), rational(self.x.threshold)
        rule = f"getf R /\\ group_rule R {len(groups)} {rational(gamma)} {theta} x completion"
        if not self.phases:
            last = self.proof.chain[-1]
            chain = f"{listed(self.chain_to(last), str)} {self.ids.index(last) + 1}%positive"
            horizon = f"within R x completion {rational(self.proof.horizon)} (tasks R)"
            return f"{rule} /\\ no_release_times R /\\ arrival_chain R {chain} /\\ {horizon}"
        horizons = listed(phase.horizon for phase in self.phases)
        epsilon = rational(self.proof.epsilon)
        released = (
            f"released_by_phase R {len(groups)} {theta} x completion {epsilon} "
            f"(listed O {naturals(map(self.phase_of, self.ids))}) (fun q => nth q {horizons} 0)"
        )
        chains = listed(self.ids, lambda task: listed(self.chain_to(task), str))
        each = f"every j ∈ tasks R, chain R (due_last R) (listed [] {chains} j) j"
        return f"{rule} /\\ {released} /\\ {each}"

    def definitions(self):
        shares = listed(self.ids, lambda j: listed(self.share(j, i) for i in self.speed))
        yield define("R", self.run())
        yield define("x j", f"listed 0 (listed [] {shares} j)")
        yield define("completion", f"listed 0 {listed(self.x.completion[j] for j in self.ids)}")
        yield define("hypotheses", self.hypotheses())


def coq_text():
    modules = [name.title().replace(".", "") for name in NAMES]
    lines = [HEADER]
    for name, module in zip(NAMES, modules, strict=True):
        lines += [f"Module {module}.", *Witnessed(name).definitions(), f"End {module}.\n"]
    lines.append("Theorem real_runs_meet_the_hypotheses :")
    lines.append(" /\\\n".join(f"  {module}.hypotheses" for module in modules) + ".")
    names = ", ".join(f"{module}.hypotheses" for module in modules)
    lines += [
        "Proof.",
        fill(f"unfold {names}.", 100, initial_indent="  ", subsequent_indent="    "),
    ]
    lines += ["  computed.", "Qed.\n"]
    return "\n".join(lines)


if __name__ == "__main__":
    FILE.write_text(coq_text(), "utf-8")
