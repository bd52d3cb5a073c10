from satcount.api.sample import stream_samples
from satcount.errors import NO_GUARANTEE
from satcount.formats.sample_writer import samples_as_csv, samples_as_json, samples_as_lines
from satcount.methods.sampling.options import SAMPLE_OPTIONS
from satcount.report.command import FORMULA, Command

SAMPLE = Command(
    stream_samples,
    [FORMULA],
    SAMPLE_OPTIONS,
    examples="""
satcount sample formula.cnf -n 1000                    a v line for each model
satcount sample formula.cnf -n 10 --assume 3,-7        only models with these literals
satcount sample model.uvl -n 100 --format csv          a column for each feature, by name
satcount sample formula.cnf -n 10 --require exact      exactly uniform and independent, or exit status 3
""",
    as_lines=samples_as_lines,
    as_json=samples_as_json,
    as_csv=samples_as_csv,
    status=lambda stream, given: 0 if stream.head.meets(given.get("require")) else NO_GUARANTEE,
    status_3="if time ran out before all samples were there and could be trusted",
    plots=False,
)
