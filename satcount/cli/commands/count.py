from satcount.api.count import count
from satcount.counting.options import RESUMABLE_COUNT_OPTIONS
from satcount.report.command import FORMULA, Command
from satcount.report.models import count_as_lines

COUNT = Command(
    count,
    [FORMULA],
    RESUMABLE_COUNT_OPTIONS,
    examples="""
satcount formula.cnf                        within 5% at 95% confidence, in at most 60 s
satcount formula.cnf.xz -e 0.01 -t 600      within 1%, in at most ten minutes
satcount formula.cnf --require pac          accept only a proven guarantee
satcount formula.cnf -m se --guide bethe    one method, with one guide
cat formula.cnf | satcount --format json    one JSON object
satcount model.cnf --assume 3 --marginals   among the models with 3, each variable's share
satcount model.cnf --assume 3 --query 7     among those, the probability of 7
""",
    as_lines=count_as_lines,
)
