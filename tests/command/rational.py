"""Instances with treacherous numbers, and their answers in exact rational arithmetic."""
import itertools
from decimal import Decimal
from fractions import Fraction

import numpy as np

PROFITS = ["cancelling", "cancelling_real", "one_huge", "near_ties", "huge", "tiny", "thirds", "decimal", "mixed",
           "whole"]
WEIGHTS = ["above_2_53", "nearly_round", "decimal", "thirds", "tiny", "mixed", "whole", "real"]


def draw_profits(kind, n, random):
    """The upper triangle: own profits on the diagonal, and whole pair profits beside it."""
    present = (random.random((n, n)) < random.choice([0, 0.3, 0.8])) | np.eye(n, dtype=bool)
    whole = (present * random.integers(random.choice([-9, 0]), 20, (n, n))).astype(float)
    profits = {"cancelling": whole / 4, "cancelling_real": whole * random.random((n, n)), "one_huge": whole / 2,
               "near_ties": present * (1 + whole * 2.0 ** -random.integers(28, 52)), "huge": whole * 1e130,
               "tiny": whole * 1e-200, "thirds": whole / 3, "decimal": whole / 10,
               "mixed": whole * 10.0 ** random.integers(-20, 21, (n, n)), "whole": whole}[kind]
    large = 10.0 ** random.integers(8, 16)
    if kind == "one_huge":
        profits[0, 0] = large
    if kind.startswith("cancelling"):
        for i in range(0, n - 1, 2):
            profits[i, i] = profits[i + 1, i + 1] = -large
            profits[i, i + 1] += 2 * large
    return np.triu(profits)


def draw_weights(kind, n, random):
    """The capacity is a subset's weight as floating point adds it up, or its neighbour, so the last bit decides."""
    whole = random.integers(1, 10, n).astype(float)
    weights = {"above_2_53": 1e16 + 2 * whole, "decimal": whole / 10, "thirds": whole / 3, "tiny": whole * 1e-200,
               "nearly_round": np.nextafter(whole / 10, random.choice([0, 1], n)), "whole": whole,
               "mixed": whole * 10.0 ** random.integers(-25, 5, n), "real": random.uniform(1e-3, 10, n)}[kind]
    capacity = weights[random.random(n) < 0.6].sum()
    rounded = float(f"{capacity:.12g}")
    return weights, float(random.choice([capacity, rounded, np.nextafter(capacity, 0)]))


def draw(seed):
    """A description, the symmetric C, the weights and the capacity."""
    random = np.random.default_rng([seed, 10])
    n = int(random.integers(2, 9))
    kinds = [str(random.choice(names)) for names in (PROFITS, WEIGHTS)]
    upper = draw_profits(kinds[0], n, random)
    return f"seed {seed}, {n} items, {' '.join(kinds)}", (upper + upper.T) / 2, *draw_weights(kinds[1], n, random)


def are_decimals(numbers):
    """The manual's rule: all end within 15 digits of the largest one's first."""
    texts = [Decimal(repr(float(number))).normalize() for number in numbers if number]
    return not texts or max(t.adjusted() for t in texts) - min(t.as_tuple().exponent for t in texts) < 15


def exactly(number, decimal):
    return Fraction(repr(float(number))) if decimal else Fraction(float(number))


class Exact:
    """The instance as the manual says that it is meant, without the items that are too heavy."""

    def __init__(self, profits, weights, capacity):
        self.items = [i for i in range(len(weights)) if weights[i] <= capacity]
        pairs = list(itertools.combinations_with_replacement(self.items, 2))
        terms = [profits[i, j] * (1 if i == j else 2) for i, j in pairs]
        decimal = are_decimals(terms)
        self.terms = {pair: exactly(term, decimal) for pair, term in zip(pairs, terms) if term}
        decimal = are_decimals(weights[self.items])
        self.weights = [exactly(weight, decimal) for weight in weights]
        self.capacity = exactly(capacity, decimal)

    def profit(self, chosen):
        return sum(term for (i, j), term in self.terms.items() if i in chosen and j in chosen)

    def fits(self, chosen):
        return sum(self.weights[i] for i in chosen) <= self.capacity

    def optimum(self):
        subsets = (set(s) for k in range(len(self.items) + 1) for s in itertools.combinations(self.items, k))
        return max(self.profit(subset) for subset in subsets if self.fits(subset))

    def slack(self, bound, multipliers, unit_knapsack):
        """The certificate's matrix, for weights divided by the capacity."""
        a = [self.weights[i] / self.capacity if self.weights[i] else 0 for i in self.items]
        m, ell = [Fraction(multipliers[i]) for i in self.items], Fraction(unit_knapsack)
        border = [-(m[k] + ell * a[k]) / 2 for k in range(len(a))]
        rows = [[Fraction(bound)] + border]
        for k, i in enumerate(self.items):
            rows.append([border[k]] + [
                ell * a[k] * a[n] + (i == j) * m[k] - Fraction(self.terms.get((min(i, j), max(i, j)), 0), 1 + (i != j))
                for n, j in enumerate(self.items)])
        return rows


def is_semidefinite(rows):
    while rows:
        pivot, *border = rows[0]
        if pivot < 0 or (pivot == 0 and any(border)):
            return False
        rows = [[entry - (row[0] * top / pivot if pivot else 0) for entry, top in zip(row[1:], border)]
                for row in rows[1:]]
    return True
