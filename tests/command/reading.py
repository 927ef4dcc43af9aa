"""What the tests of text input share: one small instance in every format, and ways to see what sqk made of a file."""
import numpy as np

from support import read_edges, refusal, run

WEIGHTS = [2, 3.5, 4, 5]
CAPACITY = 7
OWN = np.diag([3, 0, 1.5, 8])
PROFITS = OWN + np.array([[0, 1.25, 0, 0], [1.25, 0, -2, 0], [0, -2, 0, 3], [0, 0, 3, 0]])

EDGES = "4 6 float\n0 0 3\n0 1 2.5\n1 2 -4\n2 2 1.5\n3 2 6\n3 3 8\n2 3.5 4 5\n7\n"
TRIANGLE = "small\n4\n3 0 1.5 8\n2.5 0 0\n-4 0\n6\n\n0\n7\n2 3.5 4 5\n\nComments\nitem, weight: 12 %\n"
LINEAR = "4 7\n3 2\n0 3.5\n1.5 4\n8 5\n"
COLLECTION = "small\nn 4\nc 7\nz 11\ntime 0.00\n1,3,2,1\n2,0,3.5,0\n3,1.5,4,0\n4,8,5,1\n-----\n\n"
ITEMS = "item,weight,profit\nroof,2,3\ncafé,3.5,0\neast wall,4,1.5\ndoor,5,8\n"
PAIRS = "item1,item2,profit\nroof,café,2.5\ncafé,east wall,-4\ndoor,east wall,6\n"
MTX = "%%MatrixMarket matrix coordinate real symmetric\n4 4 6\n1 1 3\n2 1 1.25\n3 2 -2\n3 3 1.5\n4 3 3\n4 4 8\n"
MTX_WEIGHTS = "2\n3.5\n4\n5\n"


class Folder:
    """Writes the files of one instance under fixed names, and runs sqk on them."""

    def __init__(self, path):
        self.path = path

    def write(self, name, content):
        (self.path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    def arguments(self, content, pairs=None, weights=None):
        words = [self.write("in put", content)]
        if pairs is not None:
            words += ["--pairs", self.write("pairs", pairs), "--capacity", CAPACITY]
        if weights is not None:
            words += ["--weights", self.write("weights", weights), "--capacity", CAPACITY]
        return words

    def convert(self, *words, **keywords):
        """C, the weights, the capacity, and what sqk remarked."""
        done = run("convert", *words, "--out", "out.txt", cwd=self.path, **keywords)
        profits, weights, capacities = read_edges(self.path / "out.txt")
        return profits, weights, capacities[0], done.stderr

    def read(self, content, *flags, pairs=None, weights=None, **keywords):
        return self.convert(*self.arguments(content, pairs, weights), *flags, **keywords)

    def refusal(self, content, *flags, pairs=None, weights=None, **keywords):
        words = self.arguments(content, pairs, weights)
        return refusal("info", *words, *flags, cwd=self.path, **keywords)[len("sqk: "):]


def assert_instance(read, profits=PROFITS, weights=WEIGHTS, capacity=CAPACITY, notice=""):
    assert np.array_equal(read[0].toarray(), profits)
    assert np.array_equal(read[1], weights)
    assert read[2] == capacity
    assert notice in read[3] if notice else not read[3]


def assert_names(message, place, cause):
    """`place` is a line of the instance, or the start of the message."""
    start = f"in put:{place}: " if isinstance(place, int) else place + ": "
    assert message.startswith(start) and cause in message, message
