"""The formats lp and qplib: what their rows ask, and the refusal of all that sqk cannot express."""
import pytest

from reading import EDGES, Folder, assert_instance, assert_names
from support import run, run_json

LP = """Maximize
 obj: 3 a + 0 b + 1.5 c + 8 d + [ 5 a * b - 8 b * c + 12 c * d ] / 2
Subject To
 room: 2 a + 3.5 b + 4 c + 5 d <= 7
Binary
 a b c d
End
"""
QPLIB = """! a comment
small # name
QBL
maximize
4 # variables
1 # rows
3
2 1 5
3 2 -8
4 3 12
0 # default linear coefficient
3
1 3
3 1.5
4 8
0 # constant
4
1 1 2
1 2 3.5
1 3 4
1 4 5
1.79769313486232E+308 # infinity
-1.79769313486232E+308
0
7 # default upper bound
0
0\n0\n0\n0\n0\n0
0 # names of variables
0 # names of rows
"""
NONE = dict(minimize=False, constant=0, count=None, included=0, excluded=0, conflicts=0)

AS_GUROBI = r"""\ Model plan
\ LP format - for model browsing.
Minimize
  3 x[0] + 0 x[1,-2] + 1.5 x[2] + 8 x[3] + 10 Constant + [ 5 x[0] * x[1,-2]
   - 8 x[1,-2] * x[2] + 12 x[2] * x[3] ] / 2
Subject To
 R0: x[0] + x[2] <= 1
 R1: - 2 x[0] - 3.5 x[1,-2] - 4 x[2] - 5 x[3] >= -7
Bounds
 x[3] = 1
 Constant = 1
Binaries
 x[0] x[1,-2] x[2] x[3]
End
"""
AS_CPLEX = r"""\ENCODING=ISO-8859-1
\Problem name: plan

Maximize
 obj1: a + 0 b + 1.5 c + 8 d + [ 4 a ^2 + 5 a*b - 8 b*c + 12 c*d]/2 - 4
Subject To
 c1: 2 a + 3.5 b + 4 c + 5 d <= 7
 c2: a + b + c + d - Rgc2 = 1
Bounds
 0 <= a <= 1
 0 <= b <= 1
       c = 0
 0 <= d <= 1
 0 <= Rgc2 <= 2
Generals
 a  b  c  d
End
"""
AS_PYOMO = r"""\* Source Pyomo model name=plan *\

max
o:
+3 x(1)
+0 x(2)
+1.5 x(3)
+8 x(4)
+2.5 ONE_VAR_CONSTANT
+ [
+5 x(1) * x(2)
-8 x(2) * x(3)
+12 x(3) * x(4)
] / 2

s.t.

c_u_room_:
+2 x(1)
+3.5 x(2)
+4 x(3)
+5 x(4)
<= 7

c_e_pick_:
+1 x(1)
+1 x(2)
+1 x(3)
+1 x(4)
= 2

c_e_ONE_VAR_CONSTANT:
ONE_VAR_CONSTANT = 1.0

bounds
   0 <= x(1) <= 1
   -inf <= x(2) <= +inf
binary
  x(1)
  x(2)
  x(3)
  x(4)
end
"""


def with_rows(*rows):
    return LP.replace("Binary", "".join(f" {row}\n" for row in rows) + "Binary")


@pytest.mark.parametrize("content", [
    LP, QPLIB, "max 3a+0b+1.5c+8d-[-5a*b+8c*b-6c*d-6d*c]/2\nst 2a+3.5b+4c+4d+d+1=<8\nbin a b c d\ngen\nsemi\nend",
    with_rows("any: a + b + c + d >= 0", "-inf <= a + b + c + d <= 4")], ids=range(4))
def test_a_plain_knapsack(tmp_path, content):
    assert_instance(Folder(tmp_path).read(content))


@pytest.mark.parametrize("content, flags, constraints", [
    (AS_GUROBI, "--minimize --include 3 --conflicts two", dict(minimize=True, constant=10, included=1, conflicts=1)),
    (AS_CPLEX, "--count 1:3 --exclude 2", dict(constant=-4, count=[1, 3], excluded=1)),
    (AS_PYOMO, "--count 2", dict(constant=2.5, count=[2, 2])),
    (QPLIB.replace("QBL", "QIL").replace("maximize", "minimize").replace("0 # constant", "6")
     .replace("bound\n0\n", "bound\n0\n0\n1\n4 1\n1\n1\n1 0\n"), "--minimize --include 3 --exclude 0",
     dict(minimize=True, constant=6, included=1, excluded=1))], ids=["gurobi", "cplex", "pyomo", "qplib"])
def test_a_file_states_what_the_options_would(tmp_path, content, flags, constraints):
    folder = Folder(tmp_path)
    folder.write("two", "0 2\n")
    assert run_json("info", folder.write("stated", content), cwd=tmp_path)["constraints"] == NONE | constraints
    run("convert", "stated", "--out", "stated.lp", cwd=tmp_path, processes=2)
    run("convert", folder.write("edges", EDGES), *flags.split(), "--out", "asked.lp", cwd=tmp_path)
    constant = constraints["constant"]
    expected = (tmp_path / "asked.lp").read_text().replace(
        "Subject", f" {'-' if constant < 0 else '+'} {abs(constant)}\nSubject")
    assert (tmp_path / "stated.lp").read_text() == expected
    assert "sqk optimize" in run("solve", "stated", cwd=tmp_path, expect=2).stderr


@pytest.mark.parametrize("row, profit", [("a + b + c + d <= 2", 15.5), ("a + d <= 1", 15.5), ("0 a <= 0", 17)])
def test_solve_takes_a_lone_row_as_the_knapsack(tmp_path, row, profit):
    content = LP.replace("2 a + 3.5 b + 4 c + 5 d <= 7", row).replace("- 8 b", "- 8 b * b - 8 b")
    path = tmp_path / Folder(tmp_path).write("in", content.replace("3 a", "1.5 a"))
    assert run_json("solve", path)["profit"] == profit


def test_the_names_of_qplib(tmp_path):
    content = QPLIB.replace("0 # names of variables", "2\n1 roof\n4 door")
    done = run("solve", Folder(tmp_path).write("in", content), "--selection", "-", cwd=tmp_path)
    assert done.stdout == "roof\ndoor\n"


@pytest.mark.parametrize("content, line, cause", [
    (with_rows("time: a + 2 b <= 2"), 5, "the row 'time' is a second knapsack"),
    (with_rows("needs: a - b <= 0"), 5, "the row 'needs' has coefficients of both signs"),
    (with_rows("a + b >= 1"), 5, "the row '2' sets a lower limit"),
    (with_rows("both: [ a * b ] <= 0"), 5, "the row 'both' is quadratic"),
    (with_rows("if: a = 1 -> b = 0"), 5, "the row 'if' is an indicator"),
    (with_rows("order: a <= 2 b"), 5, "the row 'order' must end with one number"),
    (LP.replace("<= 7", "= 7"), 4, "the row 'room' sets a lower limit"),
    (LP.replace("a b c d", "a b d"), 2, "the variable 'c' is not binary"),
    (LP.replace(" / 2", ""), 3, "'/ 2'"),
    (LP.replace("+ 8 d", "8 d"), 2, "expected '+'"),
    (LP.replace("3.5", "3,5"), 4, "not ','"),
    (LP.replace("End", "SOS\n s: S1:: a:1 b:2\nEnd"), 8, "the section SOS"),
    (LP.replace("End\n", ""), 6, "cut off"),
    (QPLIB.replace("QBL", "QCL"), 3, "continuous"),
    (QPLIB.replace("\n3\n2 1", "\n2\n2 1"), 10, "a count above this line may be wrong"),
    (QPLIB.replace("4 3 12", "5 3 12"), 10, "out of range"),
    (QPLIB.replace("1 3 4", "1 3 -4").replace("0 # names of rows", "1\n1 room"), 18, "the row 'room' has coeff"),
    (QPLIB[:QPLIB.index("7 #")], 24, "ends before a row's upper bound")], ids=range(18))
def test_what_sqk_cannot_express_is_refused(tmp_path, content, line, cause):
    assert_names(Folder(tmp_path).refusal(content), line, cause)
