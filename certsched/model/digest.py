"""The digest that ties a certificate to its instance. docs/certificate.md specifies it."""

import hashlib
import json

from certsched.model.instance import Instance


def digest(instance: Instance) -> str:
    """SHA-256 of the parsed instance: no file format, spelling or order of rows changes it."""
    links = instance.platform.links
    canonical = [
        sorted([task.id, str(task.size), str(task.weight)] for task in instance.tasks),
        sorted([edge.source, edge.target, str(edge.data)] for edge in instance.edges),
        sorted([each.id, str(each.speed), each.rack or ""] for each in instance.platform.machines),
        [str(links.default), str(links.local), str(links.rack)],
        sorted([pair.source, pair.target, str(pair.speed)] for pair in links.pairs),
    ]
    text = json.dumps(canonical, separators=(",", ":"))
    return "sha256:" + hashlib.sha256(text.encode("ascii")).hexdigest()
