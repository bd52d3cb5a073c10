"""The members of `auto`. A new method enters here, and with that it also audits the others and has its `-m`."""

from collections.abc import Mapping

from satcount.schedule import policy
from satcount.schedule.policy import Role

# By name: the role, and where under satcount.methods the task's maker is. A maker takes the formula, its preprocessed
# structure and a run, and gives None where the method does not apply. It is not imported until the role starts,
# and only a method that applies draws its role's share of delta.
ENTRIES: Mapping[str, tuple[Role, str]] = {
    "se": (policy.SAMPLER, "se.method:race"),
    "simulation": (policy.PROVER, "simulation.task:simulation"),
    "hashing": (policy.PROVER, "hashing.task:hashing"),
    "oracle": (policy.ORACLE, "oracle.task:strong_oracle"),
    "mini-bucket": (policy.ELIMINATION, "elimination.task:elimination"),
    "splitting": (policy.SECOND_SAMPLER, "splitting.strategies:race"),
    "coverage": (policy.COVERAGE, "coverage.task:of_causes"),
    "witnesses": (policy.SECOND_SAMPLER, "coverage.task:of_witnesses"),
    "tilting": (policy.SECOND_SAMPLER, "projection.tilts:tilting"),
    "tilted-simulation": (policy.WAITING_SAMPLER, "simulation.tilted:tilted_simulation"),
    "diagrams": (policy.SIDE_SEARCH, "exact.gates:diagrams"),
    "forward-checking": (policy.SIDE_SEARCH, "exact.forward_checking:forward_checking"),
    "se-with-moves": (policy.SIDE_SAMPLER, "se.moves:se_with_moves"),
    "cutset": (policy.SIDE_SAMPLER, "simulation.cutset:cutset"),
}
