"""Reads, checks and writes proofs as docs/proofs.md describes them, in exact rational arithmetic. For small ones."""
import collections
import copy
import dataclasses
import math
import struct
from fractions import Fraction

import h5py
import numpy as np

from questions import common_divisor, subset_sums

PRESOLVE, COUNT_LIMIT, LINEAR, SEMIDEFINITE, ENUMERATION, COMPONENTS, ON_ITEM, ON_COUNT, GOING_ON = range(1, 10)
OUT, IN = -1, -2
CONFLICT = -math.inf


class Fault(Exception):
    pass


def require(condition, fault):
    if not condition:
        raise Fault(fault)


# ---- Bytes ----

class Reader:
    def __init__(self, data):
        self.data, self.place = data, 0

    def unpack(self, code):
        self.place += struct.calcsize(code)
        require(self.place <= len(self.data), "the steps are cut off")
        number, = struct.unpack(code, self.data[self.place - struct.calcsize(code):self.place])
        require(math.isfinite(number), "a number is not finite")
        return number

    def whole(self, end=math.inf):
        number = shift = 0
        while (byte := self.unpack("B")) >= 128:
            number, shift = number | byte - 128 << shift, shift + 7
        require(number | byte << shift < end, "a whole is too large")
        return number | byte << shift

    def doubles(self, count):
        return [self.unpack("<d") for _ in range(count)]

    def share(self):
        """None, all and half are 0, 1 and 2 as int; a given share is a float."""
        kind = self.whole(4)
        return self.unpack("<d") if kind == 3 else kind

    def map(self, size, may_merge=False):
        fates, used = [], 0
        while len(fates) < size:
            k, r = divmod(self.whole(), 4)
            require(may_merge and k < used if r == 3 else 0 < k <= size - len(fates), "a map is damaged")
            fates += [k] if r == 3 else range(used, used + k) if r == 2 else [(OUT, IN)[r]] * k
            used += k * (r == 2)
        return fates

    def step(self, piece):
        kind, n = self.whole(), len(piece.own)
        require(PRESOLVE <= kind <= GOING_ON, "a step of no kind")
        step = {"kind": kind}
        if kind in (COUNT_LIMIT, ON_ITEM):
            step["item"] = self.whole(n)
        if kind == ON_ITEM:
            step["twins"] = [self.whole(n) for _ in range(self.whole())]
        if kind == ON_COUNT:
            step["cut"] = self.whole()
        if kind in (LINEAR, SEMIDEFINITE, COMPONENTS):
            step["prices"] = self.doubles({LINEAR: 2, SEMIDEFINITE: 3, COMPONENTS: 1}[kind])
        if kind == LINEAR:
            step["caps"] = self.doubles(n * self.whole(2))
            step["shares"] = [self.share() for profit in piece.pairs.values() if profit > 0]
        if kind == SEMIDEFINITE:
            step["diagonal"] = [self.unpack("<f") for _ in range(n)]
            step["products"] = [[self.whole(2 * n), self.whole(2 * n), self.unpack("<f")] for _ in range(self.whole())]
        if kind in (PRESOLVE, LINEAR, SEMIDEFINITE):
            step["map"] = self.map(n, kind == LINEAR)
        return step


def wholes(*numbers):
    data = bytearray()
    for number in numbers:
        while number >= 128:
            data.append(number % 128 + 128)
            number //= 128
        data.append(number)
    return bytes(data)


def renumbered(fates):
    indices = {}
    return [fate if fate < 0 else indices.setdefault(fate, len(indices)) for fate in fates]


def encode_map(fates):
    runs, used = [], 0
    for fate in renumbered(fates):
        r = {OUT: 0, IN: 1, used: 2}.get(fate, 3)
        used += r == 2
        if r < 3 and runs and runs[-1] % 4 == r:
            runs[-1] += 4
        else:
            runs.append(4 * (fate if r == 3 else 1) + r)
    return wholes(*runs)


def encode(step):
    def packed(code, numbers):
        return struct.pack(f"<{len(numbers)}{code}", *numbers)

    data = wholes(*(step[key] for key in ("kind", "item", "cut") if key in step)) + packed("d", step.get("prices", []))
    if step["kind"] == ON_ITEM:
        data += wholes(len(step["twins"]), *step["twins"])
    if step["kind"] == LINEAR:
        data += wholes(bool(step["caps"])) + packed("d", step["caps"])
        data += b"".join(wholes(s) if isinstance(s, int) else wholes(3) + packed("d", [s]) for s in step["shares"])
    if step["kind"] == SEMIDEFINITE:
        data += packed("f", step["diagonal"]) + wholes(len(step["products"]))
        data += b"".join(wholes(first, second) + packed("f", [z]) for first, second, z in step["products"])
    return data + encode_map(step.get("map", []))


@dataclasses.dataclass
class Node:
    id: int
    children: list
    data: bytes


class Proof:
    SCALARS = ("step", "forbidding", "threshold")

    def __init__(self, path):
        with h5py.File(path) as file:
            assert (file.attrs["sqk_kind"], file.attrs["sqk_format_version"]) == (b"proof", 1)
            self.step, self.forbidding, self.threshold = (float(file["proof"][name][()]) for name in self.SCALARS)
            self.selection = file["selection"][()] if "selection" in file else None
            self.fingerprint = file["provenance/fingerprint"][()]
            rows, steps = file["proof/nodes"][()], file["proof/steps"][()].tobytes()
        self.nodes = [Node(id, children, steps[end - length:end])
                      for (id, *children, length), end in zip(rows.tolist(), np.cumsum(rows[:, 3]))]

    def copy(self):
        return copy.deepcopy(self)

    def write(self, path):
        """Without a summary, so that a refusal is for the proof's sake."""
        with h5py.File(path, "w") as file:
            file.attrs.update(sqk_kind="proof", sqk_format_version=1)
            file["provenance/fingerprint"] = self.fingerprint
            for name in self.SCALARS:
                file[f"proof/{name}"] = float(getattr(self, name))
            if self.selection is not None:
                file["selection"] = self.selection
            file["proof/nodes"] = np.array([[n.id, *n.children, len(n.data)] for n in self.nodes], int).reshape(-1, 4)
            file["proof/steps"] = np.frombuffer(b"".join(node.data for node in self.nodes), np.uint8)
        return path


# ---- Sub-problems ----

@dataclasses.dataclass
class Piece:
    constant: int
    capacity: int
    least: int
    most: int
    own: list
    weights: list
    counts: list
    pairs: dict  # by ascending (i, j) with i > j
    fates: list  # of the user's items

    def is_empty(self):
        return (self.capacity < 0 or self.constant == CONFLICT or self.most < 0 or self.least > self.most
                or self.least > sum(self.counts))

    def gains(self, choose):
        """Each item's own profit with its positive pair profits for `max`, or its negative ones for `min`."""
        gains = list(self.own)
        for pair, profit in self.pairs.items():
            for item in pair:
                gains[item] += choose(profit, 0)
        return gains

    def pair(self, i, j):
        return self.pairs.get((max(i, j), min(i, j)), 0)

    def mapped(self, fates):
        size = max([-1, *fates]) + 1
        own, weights, counts, pairs = (collections.Counter() for _ in range(4))
        for i, fate in enumerate(fates):
            own[fate] += self.own[i]
            weights[fate] += self.weights[i]
            counts[fate] += self.counts[i]
        for pair, profit in self.pairs.items():
            low, high = sorted(fates[item] for item in pair)
            if low in (IN, high):
                own[high] += profit
            elif low != OUT:
                pairs[high, low] += profit
        return Piece(self.constant + own[IN], self.capacity - weights[IN], self.least - counts[IN],
                     self.most - counts[IN], *([sums[i] for i in range(size)] for sums in (own, weights, counts)),
                     {pair: pairs[pair] for pair in sorted(pairs) if pairs[pair]},
                     [fate if fate < 0 else fates[fate] for fate in self.fates])

    def fixed(self, fates):
        return self.mapped(renumbered([fates.get(i, i) for i in range(len(self.own))]))

    def tabulate(self, items):
        """The profit and the weight of each subset. Doubles hold the profits exactly."""
        require(len(items) <= 16, "too many items to enumerate")
        profits = np.zeros(1)
        for k, i in enumerate(items):
            gains = self.own[i] + subset_sums([self.pair(i, j) for j in items[:k]], float)
            profits = np.append(profits, profits + gains)
        return profits, subset_sums([self.weights[i] for i in items], np.int64)


def lowest_bit(number):
    return Fraction(number.numerator & -number.numerator, number.denominator)


def floor_log2(number):
    exponent = number.numerator.bit_length() - number.denominator.bit_length()
    return exponent - (Fraction(2) ** exponent > number)


def whole_weights(question):
    """Those of the items that fit, the capacity, and whether they are exact."""
    fitting = {i: question.loads[i] for i in range(len(question)) if question.weights[i] <= question.capacity}
    unit, total = common_divisor(fitting.values()), sum(fitting.values())
    exact = total == 0 or total < unit * 2 ** 60 and (
        question.has_decimal_weights or lowest_bit(unit) >= Fraction(2) ** (floor_log2(max(fitting.values())) - 59))
    unit = unit if exact else Fraction(2) ** (floor_log2(total) - 59)
    capacity = min(question.loads[-1] // unit, 2 ** 61)
    return {i: int(w / unit) if exact or not w else min(math.ceil(w / unit), capacity) - 1
            for i, w in fitting.items()}, capacity, exact


def reached(starts, arcs):
    found = set(starts)
    while more := {end for start, end in arcs if start in found} - found:
        found |= more
    return found


def eliminate(matrix, vector):
    """For a positive definite A: A⁻¹b and the diagonal of A⁻¹, by elimination without fractions."""
    n = len(vector)
    scale = math.lcm(*(Fraction(entry).denominator for entry in [*matrix.flat, *vector]))
    rows = np.array([[int(entry * scale) for entry in [*matrix[i], vector[i]]] + [int(i == j) for j in range(n)]
                     for i in range(n)], object)
    pivot = 1
    for k in range(n):
        require(rows[k, k] > 0, "not positive definite")
        row = rows[k].copy()
        rows = (rows * row[k] - np.outer(rows[:, k], row)) // pivot
        rows[k], pivot = row, row[k]
    return [Fraction(rows[i, n], pivot) for i in range(n)], [Fraction(rows[i, n + 1 + i] * scale, pivot)
                                                             for i in range(n)]


class Checker:
    """Raises a Fault unless the proof holds. `visits` then lists (node, start, end, step, piece) for each step read,
    and `near_misses` has (share of the margin, visit, item, fate) for each fixing that a bound does not justify."""

    def __init__(self, question, proof):
        self.question, self.proof, self.visits, self.near_misses = question, proof, [], []
        require(0 < proof.step < math.inf and proof.forbidding > 0 and proof.threshold % 1 == 0, "no valid number")
        self.threshold, self.rival = int(proof.threshold), None
        if proof.selection is not None:
            chosen = set(np.flatnonzero(proof.selection).tolist())
            require(question.allows(chosen), "the selection is not allowed")
            self.rival = question.earned(chosen)
        self.walk(self.root())
        optimal = self.rival is not None and self.rival >= (self.threshold - 1) * self.unit
        infeasible = self.rival is None and self.threshold <= self.lowest
        self.status = "optimal" if optimal else "infeasible" if infeasible else "bounded"

    def whole_profits(self, items):
        question, proof = self.question, self.proof
        unit = common_divisor(question.terms.values()) if question.has_decimal_profits else 1
        self.unit = Fraction(proof.step) * unit
        terms = {pair: term for pair, term in question.terms.items() if set(pair) <= items}
        kept = {pair: term / self.unit for pair, term in terms.items() if -term / unit < proof.forbidding}
        whole = {pair: math.ceil(term) for pair, term in kept.items()}
        gains, self.lowest = (sum(choose(profit, 0) for profit in whole.values()) for choose in (max, min))
        require(gains - self.lowest < 2 ** 53, "the step is too small")
        require(len(kept) == len(terms) or (proof.forbidding >= gains * Fraction(proof.step) and self.threshold >= 1),
                "a loss may not be forbidden")
        self.exact &= whole == kept
        return {pair: whole.get(pair, CONFLICT) for pair in terms}

    def root(self):
        question, n = self.question, len(self.question)
        weights, capacity, self.exact = whole_weights(question)
        possible = set(weights) - set(question.exclude)
        profits = self.whole_profits(possible)
        profits.update({(max(pair), min(pair)): CONFLICT for pair in question.conflicts})
        whole = Piece(0 if set(question.include) <= possible else CONFLICT, capacity, *(question.count or (0, n)),
                      [profits.get((i, i), 0) for i in range(n)], [weights.get(i, 0) for i in range(n)], [1] * n,
                      {pair: profit for pair, profit in profits.items() if pair[0] != pair[1]}, list(range(n)))
        whole.least, whole.most = min(whole.least, n + 1), min(whole.most, n)
        root = whole.fixed({**dict.fromkeys(question.include, IN), **dict.fromkeys(set(range(n)) - possible, OUT)})
        best = root.gains(max)
        for (i, j), profit in root.pairs.items():
            if root.least <= 0 and profit < 0 and profit + min(best[i], best[j]) <= 0:
                root.pairs[i, j] = CONFLICT
        return root

    def earns_too_little(self, piece):
        return piece.constant + sum(max(p, 0) for p in [*piece.own, *piece.pairs.values()]) < self.threshold

    def walk(self, root):
        nodes = {node.id: node for node in self.proof.nodes}
        require(len(nodes) == len(self.proof.nodes), "an id is used twice")
        waiting, seen = [(1, root)] * (not self.earns_too_little(root)), set()
        while waiting:
            id, piece = waiting.pop()
            node = nodes.get(id, Node(0, [0, 0], b"")) if id else Node(0, [0, 0], b"")
            require(node.id not in seen, "no tree")
            seen |= {node.id} - {0}
            waiting += zip(node.children, self.check_node(node, piece))

    def check_node(self, node, piece):
        """Returns the children's pieces."""
        reader = Reader(node.data)
        while piece and not piece.is_empty():
            if reader.place == len(node.data):
                require(self.earns_too_little(piece), "a leaf is open")
                break
            start, step = reader.place, reader.step(piece)
            self.visits.append((node, start, reader.place, step, piece))
            outcome = self.take(step, piece)
            if step["kind"] >= ENUMERATION:
                return outcome or []
            piece = outcome
        return []

    def take(self, step, piece):
        return getattr(self, f"kind_{step['kind']}")(piece, **{k: v for k, v in step.items() if k != "kind"})

    def note_misses(self, losses, margin, fate):
        self.near_misses += [(float(loss / margin), self.visits[-1], item, fate) for item, loss in enumerate(losses)
                             if margin / 2 < loss <= margin]

    def kind_1(self, piece, map):
        total = sum(piece.counts)
        for fate, c, a, n, best, worst in zip(map, piece.own, piece.weights, piece.counts, piece.gains(max),
                                              piece.gains(min)):
            useless = a > piece.capacity or n > piece.most or c == CONFLICT or (piece.least <= 0 and best <= 0)
            free = self.exact and total <= piece.most and (a == 0 or sum(piece.weights) <= piece.capacity)
            require({OUT: useless, IN: total - n < piece.least or (free and worst >= 0)}.get(fate, True), "presolve")
        return piece.mapped(map)

    def kind_2(self, piece, item):
        if piece.weights[item] == 0:
            return piece
        r = Fraction(piece.counts[item], piece.weights[item])
        most = math.floor(r * piece.capacity + sum(max(n - r * a, 0) for n, a in zip(piece.counts, piece.weights)))
        return dataclasses.replace(piece, most=min(piece.most, most))

    def kind_3(self, piece, prices, caps, shares, map):
        price, count_price = (Fraction(number) for number in prices)
        caps, held = [Fraction(cap) for cap in caps] or [0] * len(map), {}
        require(min([price, *caps]) >= 0, "a negative price")
        for ((i, j), profit), share in zip((entry for entry in piece.pairs.items() if entry[1] > 0), shares):
            share = [0, profit, Fraction(profit, 2)][share] if isinstance(share, int) else Fraction(share)
            require(0 <= share <= profit, "a share is out of range")
            held[i, j] = max(share - caps[i] * piece.weights[j], 0)
            held[j, i] = max(profit - share - caps[j] * piece.weights[i], 0)
        surpluses = [(0 if c == CONFLICT else c) + cap * (piece.capacity - a) - price * a - count_price * n
                     for c, cap, a, n in zip(piece.own, caps, piece.weights, piece.counts)]
        for (i, _), amount in held.items():
            surpluses[i] += amount
        margin = (piece.constant + price * piece.capacity + sum(max(e, 0) for e in surpluses) - self.threshold
                  + count_price * (piece.most if count_price > 0 else piece.least))
        if margin < 0:
            return None
        forwards = [arc for arc, amount in held.items() if amount > margin]
        for fate, sign, arcs in (IN, 1, forwards), (OUT, -1, [(j, i) for i, j in forwards]):
            self.note_misses([sign * e for e in surpluses], margin, fate)
            forced = reached([i for i, e in enumerate(surpluses) if sign * e > margin], arcs)
            joined = reached([map.index(k) for k in map], [(i, j) for i, j in arcs if map[i] == map[j]])
            require(all(i in forced for i, k in enumerate(map) if k == fate), "a fixing")
            require(all(i in joined for i, k in enumerate(map) if k >= 0), "a merge")
        return piece.mapped(map)

    def kind_4(self, piece, prices, diagonal, products, map):
        n, (alpha, beta, nu) = len(map), (Fraction(number) for number in prices)
        low, high = max(piece.least, 0), min(piece.most, sum(piece.counts))
        require(alpha >= 0 and beta >= 0 and (nu == 0 or low == high), "a multiplier's sign")
        # The function is (x, 1)' form (x, 1). An affine function is a dict, in which n stands for 1.
        form = np.zeros((n + 1, n + 1), object)

        def add(factor, one, other):
            for i, u in one.items() if factor and factor != CONFLICT else ():
                for j, v in other.items():
                    form[i, j] += factor * (u * v)

        def literal(code):
            return {code // 2: -1, n: 1} if code % 2 else {code // 2: 1}

        def less(constant, coefficients, sign):
            return {**{i: -sign * c for i, c in enumerate(coefficients)}, n: sign * constant}

        add(1, {**{i: c for i, c in enumerate(piece.own) if c != CONFLICT}, n: piece.constant}, {n: 1})
        for (i, j), profit in piece.pairs.items():
            add(profit, {i: 1}, {j: 1})
        for i, d in enumerate(diagonal):
            add(Fraction(d), literal(2 * i), literal(2 * i + 1))
        add(alpha, less(piece.capacity, piece.weights, 1), less(0, piece.weights, -1))
        add(beta, less(high, piece.counts, 1), less(low, piece.counts, -1))
        add(nu, less(low, piece.counts, -1), {n: 1})
        for first, second, z in products:
            barred = first % 2 == second % 2 == 0 and piece.pair(first // 2, second // 2) == CONFLICT
            require(first // 2 > second // 2 and (z >= 0 or barred), "a product")
            add(Fraction(z), literal(first), literal(second))
        form = (form + form.T) * Fraction(1, 2)
        y, inverse = eliminate(-form[:n, :n], form[n, :n])
        margin = form[n, n] + sum(b * entry for b, entry in zip(form[n], y)) - self.threshold
        if margin < 0:
            return None
        for fate, other_value in (IN, 0), (OUT, 1):
            losses = [(other_value - y[i]) ** 2 / inverse[i] for i in range(n)]
            self.note_misses(losses, margin, fate)
            require(all(losses[i] > margin for i, k in enumerate(map) if k == fate), "a fixing")
        return piece.mapped(map)

    def kind_5(self, piece):
        (profits, weights), counts = piece.tabulate(range(len(piece.own))), subset_sums(piece.counts, int)
        for members in np.flatnonzero((piece.constant + profits >= self.threshold) & (weights <= piece.capacity)
                                      & (piece.least <= counts) & (counts <= piece.most)):
            chosen = {i for i, fate in enumerate(piece.fates) if fate == IN or (fate >= 0 and members >> fate & 1)}
            beaten = self.rival is not None and self.question.earned(chosen) <= self.rival
            require(not self.exact and (beaten or not self.question.allows(chosen)), "enumeration")

    def kind_6(self, piece, prices):
        require(prices[0] >= 0, "a negative price")
        left, front = set(range(len(piece.own))), [(0, piece.constant)]
        while left:
            items = reached([min(left)], [*piece.pairs, *((j, i) for i, j in piece.pairs)])
            left -= items
            options = [(int(weight), profit) for profit, weight in zip(*piece.tabulate(sorted(items)))]
            loads, front = sorted((w + v, -p - q) for w, p in front for v, q in options), []
            for weight, loss in loads:
                if weight <= piece.capacity and (not front or -loss > front[-1][1]):
                    front.append((weight, -loss))
        require(front[-1][1] < self.threshold, "components")

    def kind_7(self, piece, item, twins):
        for twin in set(twins) - {item}:
            thirds = set(range(len(piece.own))) - {item, twin}
            require(self.exact and all(row[twin] == row[item] for row in (piece.own, piece.weights, piece.counts))
                    and all(piece.pair(twin, k) == piece.pair(item, k) for k in thirds), "twins")
        return [piece.fixed(dict.fromkeys([item, *twins], OUT)), piece.fixed({item: IN})]

    def kind_8(self, piece, cut):
        return [dataclasses.replace(piece, most=min(piece.most, cut)),
                dataclasses.replace(piece, least=max(piece.least, cut + 1))]

    def kind_9(self, piece):
        return [piece]
