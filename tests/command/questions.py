"""Questions for `optimize`: seeded instances with constraints, and their answers by enumeration in integers."""
import dataclasses
import functools
import math
from fractions import Fraction

import numpy as np

import draws
import rational
from support import write_edges


def are_decimals(numbers):
    """Whole numbers that a double holds are the same either way, and count as no decimals."""
    return rational.are_decimals(numbers) and not all(x == int(x) and abs(x) <= 2 ** 53 for x in numbers)


def common_divisor(numbers):
    numbers = [Fraction(number) for number in numbers]
    return Fraction(math.gcd(*(x.numerator for x in numbers)) or 1, math.lcm(*(x.denominator for x in numbers)))


def subset_sums(values, kind):
    """Entry k is the sum over the bits of k."""
    sums = np.zeros(1, kind)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums


@dataclasses.dataclass
class Question:
    name: str
    profits: np.ndarray  # the symmetric C
    weights: np.ndarray
    capacity: float
    count: tuple = ()  # least and most
    minimize: bool = False
    include: tuple = ()
    exclude: tuple = ()
    conflicts: tuple = ()

    def __len__(self):
        return len(self.weights)

    def but(self, **changes):
        return dataclasses.replace(self, **changes)

    def settings(self, conflicts_path):
        """The constraints as options. Writes the file of conflicts."""
        listed = [("include", i) for i in self.include] + [("exclude", i) for i in self.exclude]
        listed += [("minimize", "true")] * self.minimize
        if self.count:
            listed.append(("count", "{}:{}".format(*self.count)))
        if self.conflicts:
            conflicts_path.write_text("".join(f"{i} {j}\n" for i, j in self.conflicts))
            listed.append(("conflicts", conflicts_path))
        return listed

    def words(self, folder, name="instance"):
        """Writes the files, and returns what `optimize` and `verify` need to hear of them."""
        words = [write_edges(folder / f"{name}.txt", self.profits, self.weights, self.capacity)]
        for option, value in self.settings(folder / f"{name}.conflicts"):
            words += [f"--{option}"] + [value] * (option != "minimize")
        return words

    @functools.cached_property
    def listed(self):
        rows, columns = np.nonzero(np.tril(self.profits))
        return {(int(i), int(j)): self.profits[i, j] * (1 if i == j else 2) for i, j in zip(rows, columns)}

    @functools.cached_property
    def has_decimal_profits(self):
        return are_decimals(list(self.listed.values()))

    @functools.cached_property
    def terms(self):
        """What is maximised, by (i, j) with i >= j, as the manual says that the numbers are meant."""
        sign = -1 if self.minimize else 1
        return {pair: sign * rational.exactly(term, self.has_decimal_profits) for pair, term in self.listed.items()}

    @functools.cached_property
    def has_decimal_weights(self):
        return are_decimals([weight for weight in self.weights if weight <= self.capacity])

    @functools.cached_property
    def loads(self):
        """The same for the weights, and then the capacity."""
        return [rational.exactly(weight, self.has_decimal_weights) for weight in [*self.weights, self.capacity]]

    def earned(self, chosen):
        return sum(term for (i, j), term in self.terms.items() if i in chosen and j in chosen)

    def weight(self, chosen):
        return sum(self.loads[i] for i in chosen)

    def allows(self, chosen):
        least, most = self.count or (0, len(self))
        return (self.weight(chosen) <= self.loads[-1] and least <= len(chosen) <= most and set(self.include) <= chosen
                and not set(self.exclude) & chosen and not any(set(pair) <= chosen for pair in self.conflicts))

    def allowed_sets(self):
        sets, unit = np.arange(1 << len(self)), common_divisor(self.loads)
        *weights, capacity = (int(load / unit) for load in self.loads)
        allowed = subset_sums(weights, np.int64 if sum(weights) + capacity < 2 ** 62 else object) <= capacity
        counts = subset_sums([1] * len(self), int)
        if self.count:
            allowed &= (self.count[0] <= counts) & (counts <= self.count[1])
        for item, value in [(i, 1) for i in self.include] + [(i, 0) for i in self.exclude]:
            allowed &= sets >> item & 1 == value
        for i, j in self.conflicts:
            allowed &= sets >> i & sets >> j & 1 == 0
        return sets[allowed]

    def enumerated(self):
        """A unit, the allowed selections as sets of bits, and how many units each earns."""
        unit, sets = common_divisor(self.terms.values()), self.allowed_sets()
        whole = {pair: int(term / unit) for pair, term in self.terms.items()}
        kind = np.int64 if sum(map(abs, whole.values())) < 2 ** 62 else object
        values = np.zeros(1, kind)
        for i in range(len(self)):
            gains = subset_sums([whole.get((i, j), 0) for j in range(i)], kind) + whole.get((i, i), 0)
            values = np.concatenate([values, values + gains])
        return unit, sets, values[sets]

    @functools.cached_property
    def answer(self):
        """The most that can be earned, or None, and a row of zeros and ones for each selection that earns it."""
        unit, sets, values = self.enumerated()
        if not len(sets):
            return None, np.zeros((0, len(self)), int)
        return int(values.max()) * unit, sets[values == values.max()][:, None] >> np.arange(len(self)) & 1

    def runner_up(self):
        """The items of the best selection that is not optimal."""
        _, sets, values = self.enumerated()
        lesser = values < values.max()
        return np.flatnonzero(sets[lesser][np.argmax(values[lesser])] >> np.arange(len(self)) & 1)


def awkward(seed):
    """The kinds of draws.py, small enough to enumerate, and some with twins or huge penalties."""
    random = np.random.default_rng([seed, 20])
    n = int(random.integers(1, 11) if random.random() < 0.3 else random.integers(11, 18))
    kinds = [str(random.choice(names)) for names in (draws.PROFITS, draws.WEIGHTS, draws.CAPACITIES + ["share"] * 10)]
    profits, weights = draws.draw_profits(kinds[0], n, random), draws.draw_weights(kinds[1], n, random)
    extras = [name for name in ("twins", "penalties", "isolated", "weightless", "heavy", "disguised")
              if random.random() < 0.15]
    if kinds[0] == "subset_sum":
        profits = np.diag(weights)
    if "twins" in extras:
        model = random.integers(0, max(n // 2, 1), n)
        own, profits, weights = profits.diagonal()[model], profits[np.ix_(model, model)], weights[model]
        np.fill_diagonal(profits, own)
        # Near twins are the ones that must not be taken for twins.
        profits[0, -1] = profits[-1, 0] = profits[0, -1] + random.integers(0, 2)
    if "penalties" in extras:
        barred = np.triu(random.random((n, n)) < 0.15, 1)
        profits[barred | barred.T] = -10.0 ** random.choice([4, 9, 18, 40])
    if "isolated" in extras:
        idle = random.random(n) < 0.3
        profits[idle], profits[:, idle] = 0, 0
    if "weightless" in extras:
        weights[random.random(n) < 0.3] = 0
    capacity = draws.draw_capacity(kinds[2], weights, random)
    if "heavy" in extras:
        weights[random.random(n) < 0.2] = capacity * random.choice([1, 2])
    if "disguised" in extras:
        profits, weights, capacity, _ = draws.disguise(seed, profits, weights, capacity)
    return Question(f"awkward({seed}): {n} items, {' '.join(kinds + extras)}", profits, weights, capacity)


def treacherous(seed):
    """The kinds of rational.py, with enough items for the bounds to matter."""
    random = np.random.default_rng([seed, 21])
    n = int(random.integers(2, 16))
    kinds = [str(random.choice(names)) for names in (rational.PROFITS, rational.WEIGHTS)]
    upper = rational.draw_profits(kinds[0], n, random)
    return Question(f"treacherous({seed}): {n} items, {' '.join(kinds)}", (upper + upper.T) / 2,
                    *rational.draw_weights(kinds[1], n, random))


def with_constraints(question, random):
    n, changes = len(question), {}

    def some(most):
        return tuple(map(int, random.choice(n, random.integers(1, min(most, n) + 1), replace=False)))

    if random.random() < 0.6:
        fitting = int(np.searchsorted(np.cumsum(np.sort(question.weights)), question.capacity, "right"))
        low, high = sorted(map(int, random.integers(0, fitting + 2, 2)))
        changes["count"] = [(low, low), (high, high), (low, high), (0, high), (low, n + 1)][random.integers(5)]
    if random.random() < 0.35:
        changes.update(minimize=True, profits=question.profits * random.choice([1, -1]))
    if random.random() < 0.3:
        changes["include"] = some(2)
    if random.random() < 0.3:
        changes["exclude"] = some(3)
    if random.random() < 0.4 and n > 1:
        pairs = (random.choice(n, 2, replace=False) for _ in range(random.integers(1, 2 * n)))
        changes["conflicts"] = tuple((int(i), int(j)) for i, j in pairs)
    return question.but(**changes)


def constrained(seed):
    random = np.random.default_rng([seed, 22])
    plain = (awkward if random.random() < 0.7 else treacherous)(seed + 10 ** 7)
    return with_constraints(plain.but(name=f"constrained({seed}): {plain.name}"), random)


def uniform(items, density, lowest=1, highest=100, share=0.5, seed=1):
    """Whole profits in a range, and weights from 1 to 50, of whose sum the capacity is a share."""
    random = np.random.default_rng([seed, 23])
    upper = np.triu(random.integers(lowest, highest + 1, (items, items)) * (random.random((items, items)) < density))
    weights = random.integers(1, 51, items).astype(float)
    return Question(f"uniform{items, density, lowest, highest, share, seed}", (upper + upper.T) / 2, weights,
                    float(int(share * weights.sum())))


def signed(items, density=1.0, seed=1):
    """The hardest kind. No run closes 300 dense items."""
    return uniform(items, density, -100, 100, seed=seed)
