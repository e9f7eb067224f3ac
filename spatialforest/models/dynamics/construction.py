"""What new capacity costs, and how it changes the mean efficiency (Lönnstedt 1983, section 8)."""

from dataclasses import dataclass


def dearness(factor_price: float, efficiency: float) -> float:
    """The cost of new capacity, over that at the start. The paper gives this in words."""
    return factor_price / efficiency


@dataclass
class Capital:
    """Mills, or logging equipment."""

    capacity: float
    efficiency: float = 1.0  # the mean, which the paper keeps as a memory over capacity (eq. 20 and 42)

    def renew(self, new: float, new_efficiency: float, closed: float, old_efficiency: float) -> None:
        """Eq. 19 and 21, or 40 and 43."""
        memory = self.efficiency * self.capacity + new * new_efficiency - closed * old_efficiency
        self.capacity += new - closed
        self.efficiency = memory / self.capacity
