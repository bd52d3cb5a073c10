"""The chance of failure that all proofs of one run share."""


class Account:
    """Whatever is drawn is a share of what is left, so no order of draws can overdraw it.

    It belongs to one task. A scheduler draws for its tasks between two epochs, so the shares do not depend on threads.
    """

    def __init__(self, balance: float) -> None:
        self.balance = balance

    def draw(self, share: float) -> float:
        if not 0 <= share <= 1:
            raise ValueError(f"a share of {share} would overdraw delta")
        amount = self.balance * share
        self.balance -= amount
        return amount

    def refund(self, amount: float) -> None:
        """Only for a draw on which no proof was tried."""
        self.balance += amount
