"""The relaxation that belongs to an objective."""

from typing import TYPE_CHECKING, TypeAlias, Union

from certsched.model.instance import Instance
from certsched.model.schedule import Objective
from certsched.relaxations.groups import Groups, speed_groups
from certsched.relaxations.lower_bound import LowerBound
from certsched.relaxations.makespan.relaxation import MakespanRelaxation, relax_makespan

if TYPE_CHECKING:
    from certsched.relaxations.weighted.relaxation import WeightedRelaxation


Relaxation: TypeAlias = Union[MakespanRelaxation, "WeightedRelaxation"]


def relax(instance: Instance, objective: Objective, groups: Groups) -> Relaxation:
    if objective == "makespan":
        return relax_makespan(instance, groups)
    from certsched.relaxations.weighted.relaxation import relax_weighted  # Pyomo is slow to load

    return relax_weighted(instance, groups)


def lower_bound(instance: Instance, objective: Objective) -> LowerBound:
    return relax(instance, objective, speed_groups(instance.platform)).lower
