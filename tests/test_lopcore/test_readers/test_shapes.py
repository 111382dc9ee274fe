"""One made-up season, vote, graph and economy, each written in many ways."""

import io
from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import lopcore

TEAMS = ["Red Oak", "Élan", "Dale", "1860 West", "Fir"]
RANDOM = np.random.default_rng(5)
GAMES = [
    (*map(str, RANDOM.choice(TEAMS, 2, replace=False)), *map(int, RANDOM.integers(0, 4, 2)))
    for _ in range(30)
]
WINS = Counter((a, b) if p > q else (b, a) for a, b, p, q in GAMES if p != q)
DECIDED = pd.DataFrame(WINS.elements(), columns=["winner", "loser"])


def arcs_of(instance):
    rows = zip(instance.labels, instance.matrix.tolist(), strict=True)
    pairs = ((a, b, w) for a, row in rows for b, w in zip(instance.labels, row, strict=True))
    return {(a, b): weight for a, b, weight in pairs if weight and a != b}


def season(header, row):
    rows = [row(*game, 0 if game[2] > game[3] else 1 if game[2] < game[3] else 2) for game in GAMES]
    return pd.DataFrame(rows, columns=header.split(","))


SEASONS = [
    season(
        "date,home_team,away_team,home_score,away_score,neutral",
        lambda a, b, p, q, w: ("2020-01-01", a, b, p, q, False),
    ),
    season(
        "Div,HomeTeam,AwayTeam,FTHG,FTAG,FTR,HTHG,HTAG,HTR,HS,AS",
        lambda a, b, p, q, w: ("E0", a, b, p, q, "HAD"[w], 0, 1, "A", 9, 3),
    ),
    season("Season,Home,Away,HG,AG", lambda a, b, p, q, w: (2020, a, b, p, q)),
    season("team1,score1,team2,score2", lambda a, b, p, q, w: (a, p, b, q)),
    season("Away,Away Pts,Home,Home Pts", lambda a, b, p, q, w: (b, q, a, p)),
    season(
        "home,away,home_goals_half,away_goals_half,home_goals,away_goals",
        lambda a, b, p, q, w: (a, b, 0, 1, p, q),
    ),
    season("Round,Team 1,Team 2,Score", lambda a, b, p, q, w: (1, a, b, f"{p}-{q}")),
    season("White,Black,Result", lambda a, b, p, q, w: (a, b, ("1-0", "0-1", "1/2-1/2")[w])),
    season(
        "id,model_a,model_b,winner,turn",
        lambda a, b, p, q, w: (7, a, b, ("model_a", "model_b", "tie (bothbad)")[w], 1),
    ),
    season(
        "model_a,model_b,winner_model_a,winner_model_b,winner_tie",
        lambda a, b, p, q, w: (a, b, *(int(w == k) for k in range(3))),
    ),
    season("left,right,choice", lambda a, b, p, q, w: (a, b, ("left", "right", "equal")[w])),
    season("team1,team2,toss_winner,winner", lambda a, b, p, q, w: (a, b, a, (a, b, "tie")[w])),
    season("team,opponent,result", lambda a, b, p, q, w: (a, b, "WLD"[w])),
    season("one side,the other,winner", lambda a, b, p, q, w: (a, b, (a, b, "draw")[w])),
]


def excel(frame, **options):
    frame.to_excel(image := io.BytesIO(), **options)
    return image.getvalue()


@pytest.mark.parametrize("frame", SEASONS, ids=lambda frame: ",".join(frame.columns)[:30])
def test_games(read, frame):
    texts = [frame.to_csv(index=False), frame.to_csv(sep=";"), excel(frame, index=False)]
    for text in (
        *texts,
        frame.to_json(orient="records", lines=True),
        frame.to_json(orient="records"),
    ):
        assert arcs_of(read(text)) == WINS
    assert arcs_of(lopcore.Instance(frame)) == WINS


def test_margins_unplayed_games_and_faults(read, refusal):
    margins, text = Counter(), SEASONS[3].to_csv(index=False)
    for a, b, p, q in GAMES:
        margins[(a, b) if p > q else (b, a)] += abs(p - q)
    assert arcs_of(read(text, margins=True)) == +margins
    assert "1 unplayed game left out" in read(f"{text}Fir,NA,Dale,NA\n").notes
    assert "line 32: 'x' is not a number" in refusal(f"{text}Fir,x,Dale,1\n")
    assert "'Elm' is no outcome" in refusal(SEASONS[-1].to_csv(index=False) + "Fir,Dale,Elm\n")
    assert "needs scores" in refusal(SEASONS[8].to_csv(index=False), margins=True)


@pytest.mark.parametrize(
    ("frame", "option"),
    [
        (
            season("Heim,Gast,Tore H,Tore G", lambda *game: game[:4]),
            "--roles 'sides=Heim+Gast,scores=Tore H+Tore G'",
        ),
        (
            season("a_team,b_team,result", lambda a, b, p, q, w: (a, b, int(p > q))),
            "--roles sides=a_team+b_team,result=result",
        ),
        (
            season("home,away,home_fouls,away_fouls", lambda *game: game[:4]),
            "--roles sides=home+away,",
        ),
    ],
)
def test_games_that_are_not_evident_are_asked_about(refusal, frame, option):
    assert option in refusal(frame.to_csv(index=False))


SCORES = pd.DataFrame(RANDOM.integers(1, 9, (7, 5)), columns=TEAMS)
PREFERS = {(a, b): n for a in TEAMS for b in TEAMS if (n := int((SCORES[a] > SCORES[b]).sum()))}
VOTERS = SCORES.set_axis([f"v{k}" for k in range(7)])
RANKS = VOTERS.rank(axis=1, ascending=False)


@pytest.mark.parametrize(
    ("text", "voters", "best"),
    [
        (SCORES.to_csv(index=False), "rows", "high"),
        (SCORES.to_csv(), "rows", "high"),
        (SCORES.to_csv(index_label="respondent_id"), "rows", "high"),
        (VOTERS.to_csv(sep="\t", index_label=False), "rows", "high"),
        ("Tasting, May\n" + RANKS.to_csv(sep=";", decimal=","), "rows", "low"),
        (VOTERS.assign(note="ok").to_csv(), "rows", "high"),
        (RANKS.T.to_csv(index_label="wine"), "columns", "low"),
        (VOTERS.T.assign(Average=VOTERS.mean().round(2)).to_csv(), "columns", "high"),
        (VOTERS.T.assign(Summe=VOTERS.sum()).reset_index().to_csv(), "columns", "high"),
        (excel(VOTERS.T), "columns", "high"),
    ],
    ids=range(10),
)
def test_ranks_and_scores(read, refusal, text, voters, best):
    assert f"--voters {voters} --best {best}" in refusal(text)
    assert arcs_of(read(text, voters=voters, best=best)) == PREFERS


def test_ballots_of_names_with_counts_and_gaps(read):
    text = "count,first,second,third\n3,a,b,c\n2,c,a,\n"
    options = {"voters": "rows", "best": "low"}
    assert arcs_of(read(text, **options)) == {
        ("a", "b"): 3,
        ("a", "c"): 3,
        ("b", "c"): 3,
        ("c", "a"): 2,
    }
    assert arcs_of(read(text, **options, unranked="last"))["a", "b"] == 5


GRAPH = nx.DiGraph((a, b, {"weight": weight}) for (a, b), weight in WINS.items())
MULTI = nx.MultiDiGraph(list(WINS.elements()))
NUMBER = {team: number for number, team in enumerate(TEAMS, 1)}
VERTICES = "*Vertices 5\n" + "".join(f'{k} "{team}" 0.1 0.2\n' for team, k in NUMBER.items())


def each(line, arcs=WINS):
    return "".join(
        line.format(a=a, b=b, i=NUMBER[a], j=NUMBER[b], w=w) for (a, b), w in arcs.items()
    )


GRAPHS = {
    "a.graphml": "\n".join(nx.generate_graphml(GRAPH)),
    "b.xml": '<?xml version="1.0" encoding="UTF-8"?>\n' + "\n".join(nx.generate_graphml(MULTI)),
    "c.gml": "\n".join(nx.generate_gml(GRAPH)),
    "d.txt": 'Creator "x"\n' + "\n".join(nx.generate_gml(MULTI)).replace("multigraph 1", ""),
    "e.gml": "\n".join(nx.generate_gml(GRAPH)).replace("weight", "value").replace("&#201;", "É"),
    "f.dot": nx.nx_pydot.to_pydot(GRAPH).to_string(),
    "g.txt": "// wins\ndigraph {\nrankdir=LR; node [shape=box]\n"
    + each('subgraph {{ edge [weight={w}]; "{a}":n -> {{"{b}"}} }}\n')
    + "}",
    "h.net": "\n".join(nx.generate_pajek(GRAPH)),
    "i.txt": f"% wins\n{VERTICES}*Arcs\n" + each("{i} {j} {w} c Blue\n") + "*Edges\n",
    "j.net": f"{VERTICES}*Arcslist\n"
    + "".join(f"{NUMBER[a]} {NUMBER[b]}\n" for a, b in WINS.elements()),
    "k.wmd": "# DATA TYPE: wmd\n"
    + "".join(f"# ALTERNATIVE NAME {k}: {t}\n" for t, k in NUMBER.items())
    + each("{i},{j},{w}\n"),
}


@pytest.mark.parametrize("name", GRAPHS)
def test_graph_files(read, name):
    assert arcs_of(read(GRAPHS[name], name)) == WINS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("\n".join(nx.generate_graphml(nx.path_graph(3))), "undirected"),
        ("\n".join(nx.generate_gml(nx.path_graph(3))), "undirected"),
        ("\n".join(nx.generate_pajek(nx.path_graph(3))), "undirected"),
        ("graph { a -- b }", "undirected"),
        ("digraph { a -> b } junk", "not valid DOT"),
        ("digraph " + "{" * 500 + "}" * 500, "nested too deeply"),
        ("graph [ " + "a [ " * 5000, "nested too deeply"),
        ('{"a":' * 100_000, "nested too deeply"),
        ('<?xml version="1.0"?><!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "XML entities"),
        ("p min 2 1\na 1 2 0 4 7\n", "costs, give --columns 2,3,6"),
    ],
    ids=range(10),
)
def test_graphs_that_are_refused(refusal, text, cause):
    assert cause in refusal(text, "g")


FLOWS = RANDOM.integers(1, 90, (6, 6))
CODES = ["A01", "A02", "C10"]
NESTED = pd.MultiIndex.from_product([["AT", "NA"], CODES], names=["region", "sector"])
FLAT = [f"{region}_{code}" for region, code in NESTED]


def economy(rows=FLAT, columns=FLAT, total=None):
    frame = pd.DataFrame(FLOWS, rows, columns).assign(HFCE=[40, 7, 19, 55, 3, 21])
    frame.loc["VA"] = [31, 5, 77, 12, 48, 9, 0]
    if total:
        frame[total] = frame.sum(axis=1)
        frame.loc[total] = frame.sum()
    return frame


def long(frame, *names):
    return frame.stack().rename_axis(names).rename("OBS_VALUE").reset_index()


WIOD = "WIOT 2014,,,,,,,,,\n" + "".join(
    ",".join(map(str, row)) + "\n"
    for row in (
        ["", "", "", "", *CODES * 2],
        ["", "", "", "", *["Crops", "Wood", "Food"] * 2],
        ["", "", "", "", *(region for region, _ in NESTED)],
        ["", "", "", "", *["c1", "c2", "c3"] * 2],
        *(
            [code, ["Crops", "Wood", "Food"][k % 3], region, f"r{k}", *FLOWS[k]]
            for k, (region, code) in enumerate(NESTED)
        ),
    )
)
NUMBERED = ["01T02", "03", "05T06", "07", "09", "10T12"]


@pytest.mark.parametrize(
    "text",
    [
        economy(total="Yhteensä").to_csv(),
        economy(total="合計").to_csv(sep="\t"),
        economy([f"DOM_{c}" for c in NUMBERED], [f"D{c}" for c in NUMBERED], "OUTPUT").to_csv(),
        economy([f"CPA_{code}" for code in FLAT]).to_csv(sep=";"),
        pd.DataFrame(FLOWS, NESTED, NESTED).to_csv(sep="\t"),
        excel(pd.DataFrame(FLOWS, NESTED, NESTED)),
        WIOD,
        long(economy([f"CPA_{c}" for c in FLAT]), "prod_na", "induse")
        .assign(geo="AT", TIME_PERIOD=2020)
        .to_csv(index=False),
        long(
            economy([f"TTL_{c}" for c in NUMBERED], [f"D{c}" for c in NUMBERED]), "ROW", "COL"
        ).to_csv(index=False),
        long(
            economy(total="Alle")
            .drop(index="VA", columns="HFCE")
            .iloc[:6, :6]
            .pipe(lambda f: f.assign(Alle=f.sum(axis=1)))
            .pipe(lambda f: pd.concat([f, f.sum().to_frame("Alle").T])),
            "from",
            "to",
        ).to_csv(index=False),
        pd.DataFrame(
            FLOWS,
            [f"{k}th St & Co" for k in range(4, 10)],
            [f"X{k}th.St...Co" for k in range(4, 10)],
        ).to_csv(),
        pd.DataFrame(FLOWS, range(1, 7), [f"X{k}" for k in range(1, 7)]).to_csv(),
        pd.DataFrame(FLOWS, columns=FLAT).to_csv(),
    ],
    ids=range(13),
)
def test_input_output_tables(read, text):
    off_diagonal = 1 - np.eye(6, dtype=int)
    assert (read(text).matrix * off_diagonal).tolist() == (FLOWS * off_diagonal).tolist()


UNBEATEN = DECIDED[DECIDED["loser"] != "Dale"]


@pytest.mark.parametrize(
    ("frame", "games"),
    [
        (DECIDED, DECIDED),
        (UNBEATEN, UNBEATEN),
        (DECIDED.value_counts(), DECIDED),
        (DECIDED.value_counts().reset_index(), DECIDED),
        (DECIDED.value_counts().unstack(), DECIDED),
        (DECIDED.value_counts().rename_axis([None, None]).rename(None), DECIDED),
        (DECIDED.set_axis(["u", "v"], axis=1), DECIDED),
        (pd.crosstab(DECIDED["winner"], DECIDED["loser"], margins=True), DECIDED),
        (pd.crosstab(UNBEATEN["winner"], UNBEATEN["loser"]), UNBEATEN),
        (pd.crosstab(UNBEATEN["winner"], UNBEATEN["loser"], margins=True), UNBEATEN),
    ],
    ids=range(10),
)
def test_what_pandas_writes_and_holds(read, frame, games):
    wanted = Counter(map(tuple, games.to_numpy()))
    assert arcs_of(read(frame.to_csv())) == arcs_of(lopcore.Instance(frame)) == wanted
    assert arcs_of(lopcore.read(frame)) == wanted


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *((name, "Москва Киев Минск") for name in ("cp1251", "koi8-r", "cp866")),
        *((name, "東京都 大阪府 京都府") for name in ("shift_jis", "euc-jp", "gbk", "big5")),
        *(
            ("cp1253", "Αθήνα Πάτρα Βόλος"),
            ("cp1250", "Łódź Plzeň Győr"),
            ("mac-roman", "Zoë René Åsa"),
        ),
    ],
)
def test_other_encodings(read, encoding, names):
    text = "winner,loser\n" + "".join(f"{a},{b}\n" for a, b in combinations(names.split(), 2))
    assert read(text.encode(encoding), encoding=encoding).labels == tuple(names.split())
    try:
        told = " ".join(read(text.encode(encoding)).notes)
    except lopcore.InputError as error:
        told = str(error)
    assert "--encoding" in told


def test_an_item_that_no_voter_ranks_is_named(read):
    instance = read("wine,j1,j2\nunits,,\na,1,2\nb,2,1\nc,3,3\n", voters="columns", best="low")
    assert any("no voter ranks" in note and "units" in note for note in instance.notes)
