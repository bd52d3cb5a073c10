from satcount.api.integer import integer
from satcount.cli.command import Command, Operand
from satcount.options.integer import INTEGER_OPTIONS

INTEGER = Command(
    integer,
    [Operand("FILE", "constraints in OPB or CPLEX LP format; - or a pipe for standard input", "?", from_pipe=True)],
    INTEGER_OPTIONS,
    examples="""
satcount integer knapsack.opb                      0/1 variables
satcount integer plan.lp -e 0.01                   general integers, within 1%
satcount integer plan.lp -m splitting              or se, capture-recapture, ce, minxent, exact
satcount integer plan.lp --emit-cnf plan.cnf       also write a formula with the same count
""",
)
