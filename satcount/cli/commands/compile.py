from satcount.api.storing import COMPILE_OPTIONS, compile_to_file
from satcount.report.command import FORMULA, Command

COMPILE = Command(
    compile_to_file,
    [FORMULA],
    COMPILE_OPTIONS,
    examples="""
satcount compile model.cnf -o model.circuit    with its names, weights and projection
satcount model.circuit --assume GPS            ask it, with no new search
satcount compile model.cnf -o model.nnf        in c2d's format, for other tools
""",
    status_3="if time ran out, and nothing was written",
    plots=False,
)
