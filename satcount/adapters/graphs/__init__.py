"""Problems on graphs, matrices, orders and the lattice. Each has a tree, and most have an exact sweep."""
