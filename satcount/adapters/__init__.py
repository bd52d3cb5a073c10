"""Problems that are not given as formulas. Each is one module with a `Problem`, and one line in this table."""

# Each problem, and where under this package its `(source, run) -> Problem` function is.
ADAPTERS = {
    "permanent": "permanent:load",
    "matchings": "matchings:load",
    "paths": "paths:load",
    "hamiltonian": "hamiltonian:load",
    "colorings": "colorings:load",
    "independent-sets": "independent_sets:load",
    "cliques": "cliques:load",
    "walks": "walks:load",
    "linear-extensions": "linear_extensions:load",
    "degrees": "degrees:load",
    "tables": "tables:load",
    "integer": "integer:load",
}
