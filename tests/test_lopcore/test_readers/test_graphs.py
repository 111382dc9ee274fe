from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st


def arcs_of(instance):
    rows = zip(instance.labels, instance.matrix.tolist(), strict=True)
    return {(a, b): w for a, row in rows for b, w in zip(instance.labels, row, strict=True) if w}


@pytest.mark.parametrize(
    "text",
    [
        "C# #1 2\n#1 900 1\nC# #1 1\n900 900 7\nalone\n",
        "# from to\nC#\t#1\t3\n\n#1\t900\nalone\n",
        "C# #1 3 # a comment\n#1 900\nalone\n",
        "Results 2020\nsource,target,weight\nC#,#1,3\n#1,900,1\nalone,,\n",
        "Count;Loser;Winner\n3,0;#1;C#\n1e0;900;#1\n;;alone\n",
        "date,winner,loser\n1,C#,#1\n2,C#,#1\n3,C#,#1\n4,#1,900\n5,alone,alone\n",
        "C# #1 {'weight': 3}\n#1 900 {}\nalone alone {}\n",
        'a,b,how many\n"C#","#1",3\n#1,900,1\nalone,alone,1\n'.encode("utf-16"),
    ],
)
def test_the_same_graph_in_other_forms(read, text):
    instance = read(text, "g.txt")
    assert {*instance.labels} == {"C#", "#1", "900", "alone"}
    assert arcs_of(instance) == {("C#", "#1"): 3, ("#1", "900"): 1}


def test_ids_are_labels(read):
    assert read("1000000000 7\n7 007\n", "g.edges").labels == ("7", "007", "1000000000")


def test_spellings_of_a_name(read):
    instance = read("Zo\u00eb b\nB Zoe\u0308\n", "g.edges")
    assert instance.labels == ("Zo\u00eb", "b", "B")
    assert "spelled alike" in instance.notes[0]
    assert read("Bo Bo.\n\uff22o Cy\n", "g.edges").notes[0].endswith("'Bo', 'Bo.', '\uff22o'")


def test_a_missing_weight_among_weights_is_noted(read):
    instance = read("from,to,weight\na,b,5\nb,c,\n")
    assert instance.matrix.sum() == 5
    assert instance.notes == ("an empty value counts 0, in 1 row from line 3 on",)
    assert read("a b 5\nb c\n").notes == ("rows with no weight count 1, as on line 2",)


def test_a_list_whose_numbers_happen_to_fit_lolib(read):
    assert read("3 1\n1 2\n2 4\n4 5\n5 3\n", "g").n == 5


def test_the_user_names_the_columns(read, refusal):
    text = "day,home,away,goals\n1,x,y,2\n2,y,z,5\n3,z,x,0\n4,x,y,1\n5,x,z,1\n"
    assert "--roles ends=home+away,weight=goals" in refusal(text)
    wanted = {("y", "x"): 3, ("z", "y"): 5, ("z", "x"): 1}
    assert arcs_of(read(text, columns="away,home,goals")) == wanted
    assert arcs_of(read(text, columns="3,2,4", header="yes")) == wanted


def test_dimacs_keeps_nodes_with_no_arc(read):
    instance = read("c x\np sp 4 4\na 1 3 5 99\na 1 3 2\nc y\na 3 3 1\na 3 1\n", "g")
    assert instance.labels == ("1", "2", "3", "4")
    assert arcs_of(instance) == {("1", "3"): 7, ("3", "1"): 1}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a b 1\nb c 2\nc d x\n", "line 3: 'x' is not a number"),
        ("a b\nb c\nc d 1 2\n", "line 3: has 4 fields"),
        ("from,to,weight\na,,3\n", "line 2: an arc lacks"),
        ("p x 2 2\na 1 2 1\n", "ends with 1 arcs, but declares 2"),
        ("p x 2 2\na 1 2 1\na 1 3 1\n", "line 3: there are more than the 2 nodes"),
        ("p x 2 1\ne 1 2\n", "line 2: expected `a TAIL HEAD`"),
    ],
)
def test_errors_give_the_line_and_the_cause(refusal, text, cause):
    assert cause in refusal(text, "g.edges")


@pytest.mark.parametrize(
    ("head", "line"), [("", "{} {} {}"), ("from,to,weight", "{},{},{}"), ("p g 6 {}", "a {} {} {}")]
)
@given(
    st.lists(st.tuples(st.integers(1, 6), st.integers(1, 6), st.integers(-9, 2**40)), min_size=1)
)
def test_what_is_written_is_read_back(read, head, line, arcs):
    text = "\n".join([head.format(len(arcs)), *(line.format(*arc) for arc in arcs)])
    sums = Counter()
    for a, b, weight in arcs:
        sums[str(a), str(b)] += weight * (a != b)
    assert arcs_of(read(text, "g.edges")) == {arc: w for arc, w in sums.items() if w}
