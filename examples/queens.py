"""How many nodes does backtracking visit on the n-queens problem, and how many solutions does it find?

Run it as `python examples/queens.py 16`.
"""

import sys

import satcount


class Queens:
    """A node is the number of queens placed, and the squares of the next row that they attack from three directions."""

    root = (0, 0, 0, 0)

    def __init__(self, size):
        self.size = size

    def children(self, node):
        placed, columns, rising, falling = node
        for column in range(self.size):
            square = 1 << column
            if not square & (columns | rising | falling):
                yield placed + 1, columns | square, (rising | square) << 1, (falling | square) >> 1


class Solutions(Queens):
    def cost(self, node):
        return int(node[0] == self.size)

    def importance(self, node):
        """More safe squares in the next row promise more solutions."""
        _, columns, rising, falling = node
        return 0.2 + (~(columns | rising | falling) & ((1 << self.size) - 1)).bit_count()


if __name__ == "__main__":
    size = int(sys.argv[1]) if len(sys.argv) > 1 else 12
    for what, tree in (("nodes", Queens(size)), ("solutions", Solutions(size))):
        result = satcount.estimate_tree(tree)
        print(f"{what}: {result.count:,} ({result.guarantee})")
