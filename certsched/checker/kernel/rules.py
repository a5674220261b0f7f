"""The names of the checker's rules. docs/verification.md says what they require."""

from enum import StrEnum


class Rule(StrEnum):
    # Any schedule
    MISSING_TASK = "missing-task"
    REPEATED_TASK = "repeated-task"
    UNKNOWN_TASK = "unknown-task"
    UNKNOWN_MACHINE = "unknown-machine"
    CANNOT_RUN = "cannot-run"
    NEGATIVE_START = "negative-start"
    SLOT_LENGTH = "slot-length"
    OVERLAP = "overlap"
    LINK = "link"
    ARRIVAL = "arrival"
    CAPACITY = "capacity"
    TOGETHER = "together"
    RELEASE = "release"
    DEADLINE = "deadline"
    STATED_LENGTH = "stated-length"
    # Any certificate
    DIGEST = "digest"
    OBJECTIVE = "objective"
    WEIGHTED_COMPLETION = "weighted-completion"
    MULTIPLIERS = "multipliers"
    TIME_UNIT = "time-unit"
    LOWER_BOUND = "lower-bound"
    # The proof of the best bound
    BEST_BOUND = "best-bound"
    PROOF = "proof"
    GRID = "grid"
    ABSENT = "absent"
    STEP = "step"
    FIT = "fit"
    PACK = "pack"
    FOLLOW = "follow"
    KEEP = "keep"
    MEET = "meet"
    PRICES = "prices"
    SPLIT = "split"
    LINE = "line"
    WAIT = "wait"
    NOGOOD = "nogood"
    # Any witness
    UNRESTRICTED = "unrestricted"
    RELATED = "related"
    DELIVERED = "delivered"
    SLACK = "slack"
    GROUPS = "groups"
    GROUP_LOAD = "group-load"
    CHAIN = "chain"
    CHAIN_RUNNING = "chain-running"
    CHAIN_COMMUNICATION = "chain-communication"
    FRACTIONAL = "fractional"
    HORIZON = "horizon"
    SEPARATION = "separation"
    CHAIN_LEMMA = "chain-lemma"
    LOAD_LEMMA = "load-lemma"
    UPPER_BOUND = "upper-bound"
    # A witness for the makespan
    IDLE_INTERVALS = "idle-intervals"
    PARTITION = "partition"
    IDLE_BOUND = "idle-bound"
    IDLE_SUM = "idle-sum"
    GROUP_WAIT = "group-wait"
    MAKESPAN = "makespan"
    IDENTICAL_MACHINES = "identical-machines"
    # A witness for the weighted completion time
    PHASES = "phases"
    TASK_BOUND = "task-bound"
    WEIGHTED = "weighted"
    # A value that the checker worked out once and uses again
    INTERMEDIATE = "intermediate"


# The rules that are statements of the paper, and are reported with their tightest case.
STATEMENTS = frozenset(
    {
        Rule.PARTITION,
        Rule.IDLE_BOUND,
        Rule.SEPARATION,
        Rule.CHAIN_LEMMA,
        Rule.LOAD_LEMMA,
        Rule.MAKESPAN,
        Rule.IDENTICAL_MACHINES,
        Rule.WEIGHTED,
    }
)
