"""Each subcommand: where its `Command` is, under this package, and what it does."""

COMMANDS = {
    "count": ("count:COUNT", "count the models of a formula (the default)"),
    "sample": ("sample:SAMPLE", "draw near-uniform models of a formula"),
    "solve": ("solve:SOLVE", "find one model of a formula by splitting"),
    "permanent": ("graphs:PERMANENT", "the permanent of a non-negative matrix"),
    "matchings": ("graphs:MATCHINGS", "count the matchings of a graph"),
    "paths": ("graphs:PATHS", "count the simple paths between two vertices"),
    "hamiltonian": ("graphs:HAMILTONIAN", "count Hamiltonian cycles"),
    "colorings": ("graphs:COLORINGS", "count the proper colourings of a graph"),
    "independent-sets": ("graphs:INDEPENDENT_SETS", "count the independent sets of a graph"),
    "cliques": ("graphs:CLIQUES", "count the cliques of one size"),
    "walks": ("graphs:WALKS", "count self-avoiding walks on the square lattice"),
    "linear-extensions": ("graphs:LINEAR_EXTENSIONS", "count the orders that respect `before after` pairs"),
    "degrees": ("margins:DEGREES", "count labelled simple graphs with given degrees"),
    "tables": ("margins:TABLES", "count 0/1 tables with given margins"),
    "integer": ("integer:INTEGER", "count the solutions of bounded integer linear constraints"),
    "reliability": ("reliability:RELIABILITY", "the probability that a network fails"),
    "optimize": ("optimize:OPTIMIZE", "search for the best solution of MaxSAT, integer, cut and tour problems"),
    "compare": ("compare:COMPARE", "run methods and other counters side by side"),
}
