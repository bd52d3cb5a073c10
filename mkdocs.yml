# The manual's site. `zensical build --clean` writes it to site/.
site_name: satcount
site_description: An anytime model counter that says how sure it is
strict: true
use_directory_urls: false  # so that the pages also open from a folder
watch: [satcount]
extra_css: [site.css]

theme:
  font: false  # the reader's own, and none from the network
  features: [navigation.sections, navigation.footer]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default}
    - {media: "(prefers-color-scheme: dark)", scheme: slate}

plugins:
  - search
  - macros:  # written as comments, which a code host does not show
      module_name: tools/reference
      j2_variable_start_string: "<!-- generated:"
      j2_variable_end_string: "-->"
      on_undefined: strict
      on_error_fail: true

validation:
  invalid_links: true
  invalid_link_anchors: true

markdown_extensions:
  - toc: {permalink: true}
  - pymdownx.highlight
  - pymdownx.superfences

nav:
  - Overview: index.md
  - Tutorial: tutorial.md
  - Tasks:
      - Counting in Python: python.md
      - Many questions of one formula: many-questions.md
      - Circuits: circuits.md
      - Sampling: sampling.md
      - Replacing ApproxMC or Ganak: drop-in.md
      - Inference in networks: inference.md
      - Graphs and permanents: graphs.md
      - Tables and degrees: tables.md
      - Integer constraints: integer.md
      - Network reliability: reliability.md
      - Rare events: rare-events.md
      - Your own search tree: own-tree.md
      - Optimisation: optimize.md
      - Long runs: long-runs.md
      - Plots: plots.md
      - Workers and clusters: scale-out.md
      - Comparing counters: compare.md
  - Guides:
      - A product line: feature-models.md
      - Learning ProbLog weights: problog.md
      - A fault tree: fault-trees.md
      - z3 bit-vectors: bit-vectors.md
  - Reference:
      - Results and options: results.md
      - Glossary: glossary.md
      - Commands: commands.md
      - Python API: api.md
      - DIMACS files: dimacs.md
      - Other input files: input-files.md
      - Benchmarks: benchmarks.md
  - How it works:
      - What auto does: auto.md
      - Intervals and bounds: intervals.md
      - Preprocessing: preprocessing.md
      - Exact counting: exact.md
      - Mini-buckets: mini-buckets.md
      - Stochastic enumeration: se.md
      - Splitting: splitting.md
      - Simulation: simulation.md
      - Projections and rare events: projections.md
      - Hashing: hashing.md
      - The oracle: oracle.md
      - Other methods: methods.md
      - Development: development.md
