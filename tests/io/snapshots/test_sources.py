"""One small network in every shape that changing networks come in."""

import gzip
import time
from datetime import timedelta

import networkx as nx
import pandas as pd
import pytest

from shcopt import InputError, ShcoptWarning
from shcopt.io.snapshots.sources import series_of

pytestmark = pytest.mark.filterwarnings("ignore::shcopt.ShcoptWarning")
WAVES = [["ab", "bc", "ca"], ["ab", "cd"], ["ab", "cd", "da"]]
EXPECTED = [{frozenset(edge) for edge in wave} for wave in WAVES]
DAYS = ["2021-03-01", "2021-03-02", "2021-03-03"]
UNIX = [1614556800 + 86400 * day + 100 * day for day in range(3)]


@pytest.fixture
def read(tmp_path):
    def series(text, name="net.txt", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return series_of(tmp_path / name, options)

    return series


def rows(form, times, header=""):
    lines = [form.format(u=u, v=v, t=t) for t, wave in zip(times, WAVES, strict=True) for u, v in wave]
    return header + "\n".join(lines) + "\n"


def edges(series):
    found = []
    for graph in (snapshot.instance for snapshot in series):
        found.append({frozenset((graph.vertices[u], graph.vertices[v])) for u, v in zip(*graph.edges(), strict=True)})
    return found


def times(series):
    return [snapshot.time for snapshot in series]


@pytest.mark.parametrize(
    ("text", "options", "labels"),
    [
        (rows("{t}\t{u}\t{v}\t1A\t1B", UNIX), {"window": "1d"}, DAYS),
        (rows("{t}\t{u}\t{v}\t1A\t1B", [31220, 32400, 39580]), {"time": 1, "window": "1h"},
         ["28800", "32400", "36000"]),
        (rows("{u} {v} {t}", UNIX, "# Directed graph\n"), {"window": "1d"}, DAYS),
        (rows("{u} {v} 1 {t}", UNIX, "% sym positive\n"), {"window": 86400}, DAYS),
        (rows("{u} {v} {t}000", UNIX), {"window": "24h"}, DAYS),
        (rows("{u} {v} {t}.25", UNIX), {"window": timedelta(days=1)}, DAYS),
        (rows("{u},{v},{t}", DAYS, "source,target,date\n"), {}, DAYS),
        (rows("{u},{v},{t}", DAYS, "# source,target,date\n"), {}, DAYS),
        (rows("{u},{v},{t}", DAYS, "who,whom,seen on\n"), {}, DAYS),
        (rows("{t},{u},{v}", DAYS), {}, DAYS),
        (rows("{u},{v},{t}", [44256, 44257.5, 44258], "u,v,Date\n"), {"window": "1d"}, DAYS),
        (rows("{u} {v} {t} 10:30:00", DAYS), {"window": "1d"}, DAYS),
        (rows("{u} {v} {t} 10:30:00", DAYS, "u v time\n"), {"window": "1d"}, DAYS),
        (rows("{t};10:30;{u};{v}", DAYS, "Date;Time;A;B\n"), {}, [f"{day} 10:30" for day in DAYS]),
        (rows("{u},{v},{t}T23:30:00-01:00", DAYS), {"window": "1d"}, [*DAYS[1:], "2021-03-04"]),
        (rows("{u},{v},{t}", [20210301, 20210302, 20210303]), {"time": 3, "window": 1}, DAYS),
        (rows("{u},{v},{t}", ["01/03/2021", "2/3/2021", "13/03/2021"]), {}, [*DAYS[:2], "2021-03-13"]),
        (rows("{u},{v},{t}", ["3/1/21", "3/2/21", "3/3/21"]), {"date_order": "mdy"}, DAYS),
        (rows("{u},{v},{t}", ["2021/03/01", "2021/3/2", "2021/03/03"]), {}, DAYS),
        (rows("{u};{v};{t}", ["1 March 2021", "Mar 2nd, 2021", "03-Mar-21"]), {}, DAYS),
        (rows("{u};{v};{t}", ["Dec 2020", "Jan 2021", "Feb 2021"]), {}, ["2020-12", "2021-01", "2021-02"]),
        (rows("{u};{v};Mon, 1 Mar 2021 {t}", ["12:05 AM", "12:05 PM", "1:05 pm"]), {"window": "1h"},
         ["2021-03-01 00:00", "2021-03-01 12:00", "2021-03-01 13:00"]),
        (rows("{u},{v},{t}", ["2021-03-07", "2021-03-08", "2021-03-21"]), {"window": "1w"},
         ["2021-03-01", "2021-03-08", "2021-03-15"]),
        (rows("{u},{v},{t}", ["2021-03-31", "2021-04-01", "2021-12-21"]), {"window": "3mo"},
         ["2021-01", "2021-04", "2021-10"]),
        (rows("{u},{v},{t}", DAYS), {"window": "1d", "origin": "2021-01-01T00:00+10:00"},
         ["2021-02-28 14:00", "2021-03-01 14:00", "2021-03-02 14:00"]),
        (rows("{u},{v},{t}", [2004, 2009, 2018], "from,to,year\n"), {"window": "5y"}, ["2004", "2009", "2014"]),
        (rows("{t},{u},{v}", [1, 2.0, 10], "Wave,pupil,friend\n"), {}, ["1", "2", "10"]),
        (rows("{u},{v},{t}", [1, 8, 15], "u,v,day\n"), {"window": "1w"}, ["1", "8", "15"]),
        (rows("{u},{v},{t}", ["pre", "mid", "post"], "x,y,wave\n"), {}, ["pre", "mid", "post"]),
        ("x,y,wave\n" + "\n".join(rows("{u},{v},{t}", ["w1", "w2", "w10"]).split()[::-1]), {}, ["w1", "w2", "w10"]),
        (rows("{u},{v},{t}", ["Q4 2020", "Q1 2021", "Q2 2021"]), {"time": 3}, ["Q4 2020", "Q1 2021", "Q2 2021"]),
        (rows("x {u} y {v} {t}", [1, 2, 3]), {"time": 5, "columns": (2, 4)}, ["1", "2", "3"]),
        ("a b + 1\nb c + 1\nc a + 1\nc b - 2\nc a - 2\nc d + 2\nd a + 3\n", {"time": 4}, ["1", "2", "3"]),
        ("d a 1 3\na b 1 1\nb c +1 1\nc a 1 1\nb c -1 2\nc a -1 2\nc d 1 2\n", {"time": 4, "changes": 3}, list("123")),
        ("u,v,start_time,end_time\na,b,1,\nb,c,1,1\nc,a,1,1\nc,d,2,3\nd,a,3,NA\n", {}, ["1", "2", "3"]),
        ("x,y,start,end\na,b,1,3\nb,c,1,1\nc,a,1,1\nc,d,2,3\nd,a,3,3\n", {"window": 1}, ["1", "2", "3"]),
        ("onset,terminus,tail,head\n1,Inf,a,b\n1,2,b,c\n1,2,c,a\n2,Inf,c,d\n3,Inf,d,a\n", {}, ["1", "2", "3"]),
        ('Source;Target;timeset\na;b;<[1, 2, 3]>\nb;c;<[1]>\nc;a;<[1.0]>\nc;d;<[2, 3]>\nd;a;<[3]>\n', {}, list("123")),
        ('Source,Target,timeset\na,b,\nb,c,"<[1, 2)>"\nc,a,"<[1, 1]>"\nc,d,"<[2, 2]; [3, Infinity]>"\nd,a,"<[3, 3]>"\n',
         {}, ["1", "2", "3"]),
        ("dl n=4 nm=3 format=fullmatrix\nlabels: a b c d\nmatrix labels: t1 t2 t3\ndata:\n"
         "0 1 1 0 1 0 1 0 1 1 0 0 0 0 0 0"
         "\n0 1 0 0 1 0 0 0 0 0 0 1 0 0 1 0\n0 1 0 1 1 0 0 0 0 0 0 1 1 0 1 0\n", {}, ["t1", "t2", "t3"]),
    ],
)  # fmt: skip
def test_every_shape_gives_the_same_snapshots(read, text, options, labels):
    series = read(text, **options)
    assert (edges(series), times(series)) == (EXPECTED, labels)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (rows("{u},{v},{t}", ["03/04/2021", "04/04/2021", "05/04/2021"]), {},
         "line 1: which date .* --date-order dmy for 3 April 2021, or --date-order mdy for 4 March 2021$"),
        (rows("{u},{v},{t}", ["13/04/2021", "04/13/2021", "05/04/2021"]), {}, "line 4: '04/13/2021' is not a date"),
        (rows("{u},{v},{t}", [*DAYS[:2], "2021-02-30"]), {}, "line 6: '2021-02-30' is not a date"),
        (rows("{u},{v},{t}", [*DAYS[:2], "soon"], "u,v,date\n"), {}, "line 7: 'soon' is not a time"),
        (rows("{u},{v},{t}", [*DAYS[:2], ""], "u,v,date\n"), {}, "line 7: the time is missing"),
        (rows("{u},{v},{t}", [*DAYS[:2], "x"]).removesuffix("d,a,x\n"), {}, "line 6: 'x' is not a time"),
        ("," + rows("{t},{u},{v}", UNIX).split(",", 1)[1].replace("b,c", "a,c"), {}, "line 1: the time is missing"),
        (rows("{u} {v} {t}", [2004, 2005, 2006]), {}, r"which column holds the times\? Give --time 3 "),
        (rows("{u},{v},{t},{t}", DAYS), {}, "--time 3 .* --time 4 .* --time 3 --until 4"),
        (rows("{u},{v},{t},1", DAYS, "u,v,date,wave\n"), {}, "--time date .* --time wave"),
        (rows("{u},{v},{t}", DAYS, "u,v,date\n"), {"time": "dates"}, "Did you mean 'date'"),
        (rows("{u},{v},{t}", DAYS), {"time": 9}, "no column 9"),
        (rows("x {u} {v} {t}", UNIX), {}, "--columns 1 2, or --columns 2 3"),
        (f"a b 1 {UNIX[0]}\na b -1 {UNIX[1]}\n", {}, "--changes 3.*aren't supported.*--changes none"),
        (f"a b 1 {UNIX[0]}\na b -1 {UNIX[1]}\n", {"weight": 3}, "--changes 3"),
        ("a b + 1\na b ? 2\n", {"time": 4, "changes": 3}, "line 2: expected"),
        ("u,v,weight,t\na,b,1,1\nb,c,-2,2\n", {"weight": "weight"}, "line 3: .*negative"),
        ("u,v,start,end\na,b,1,2\nb,c,3,2\n", {}, "line 3: it ends at 2, before its start, 3"),
        ("".join(f"a b {UNIX[0] + i}\n" for i in range(30)), {}, "30 different times.* --window"),
        (rows("{u} {v} {t}", [1, 2, 3]), {"time": 3, "window": "1d"}, "as seconds, all the times lie in one window"),
        (rows("{u} {v} {t}", [2004, 2005, 2006]), {"time": 3, "window": "1d"}, "times are years"),
        (rows("{u},{v},{t}T10:00", DAYS), {"window": 2}, "needs a unit"),
        (rows("{u},{v},{t}", DAYS), {"window": "1M"}, "1m or 1mo"),
        (rows("{u},{v},{t}", DAYS), {"window": 0}, "--window takes"),
        ("u,v,start,end\na,b,2001-01-01,2021-01-01\n", {"window": "1s"}, "longer --window"),
        ("Week 1\na b\nb c\n\nWeek 2\na b\n", {}, "one below another"),
        ('*Vertices 2\n1 "a" [1-3]\n2 "b" [1-3]\n*Edges\n1 2 1 [1-2]\n', {}, "Pajek's time intervals"),
        ('Source,Target,Weight\na,b,"<[2015, 2]>"\n', {}, "--weight Weight"),
    ],
)  # fmt: skip
def test_a_doubt_or_a_fault_is_named(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_it_says_how_the_rows_were_understood(read):
    text = "u,v,calls,kind,time\na,b,3,work,2021-03-01T09:30+01:00\nb,c,1,home,2021-03-04T10:00Z\n"
    first, windows = read(text, weight="calls", layer="kind", neighbours="out", window="1d").reading
    assert first.endswith("line 2: a → b, weight 3, layer work, at 2021-03-01 08:30 UTC")
    assert "2 snapshots, in windows of 1 day, the first beginning at 2021-03-01 UTC" in windows
    assert "Left out: 2 windows with no edge" in windows


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the zone can't be set")
def test_the_machines_zone_plays_no_part(read, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "XYZ-13")
        time.tzset()
        found = [times(read(rows("{u} {v} {t}", some), window="1d")) for some in (UNIX, DAYS)]
    time.tzset()
    assert found == [DAYS, DAYS]


def test_weights_add_up_within_a_window(read):
    def weights(series):
        return [[w * one.instance.links.unit for w in one.instance.links.weights.tolist()] for one in series]

    text = "u;v;w;t\na;b;0,5;1\nb;a;1,250;2\nb;c;1;2\na;b;1,250;3\n"
    assert weights(read(text, weight="w", window=2)) == [[1.75, 1], [1.25]]
    assert weights(read(text, weight="repeats", window=2)) == [[2, 1], [1]]
    timed = 'Source,Target,Weight\na,b,"<[2015.0, 2]; [2016.0, 1]>"\nb,c,"<[2015.0, 2016.0, 3]>"\n'
    assert weights(read(timed, weight="weight")) == [[2, 3], [1, 3]]


def test_removing_one_of_two_opposite_arcs_leaves_the_edge(read):
    series = read("a b + 1\nb a + 1\na b - 2\nb c + 2\na b - 3\n", time=4)
    assert [len(wave) for wave in edges(series)] == [1, 2, 1]


def test_gexf_has_spells_for_edges_and_vertices(tmp_path):
    graph = nx.Graph(mode="dynamic")
    graph.add_nodes_from("abce")
    graph.add_node("d", start=2, end=3)
    graph.add_edges_from([("a", "b"), ("b", "c", {"start": 1, "end": 1}), ("c", "a", {"spells": [(1, 1)]}), ("c", "d")])
    graph.add_edge("d", "a", start=3)
    nx.write_gexf(graph, tmp_path / "net.gexf")
    series = series_of(tmp_path / "net.gexf", {})
    assert edges(series) == EXPECTED
    assert ["".join(one.instance.vertices) for one in series] == ["abce", "abced", "abced"]


def test_a_frame_keeps_its_own_objects():
    cells = [(ord(u), ord(v), t) for t, wave in zip(DAYS, WAVES, strict=True) for u, v in wave]
    frame = pd.DataFrame(cells, columns=["x", "y", "seen"])
    zoned = frame.assign(seen=pd.to_datetime(frame.seen).dt.tz_localize("America/Lima"))
    for one, options in (
        (frame, {}),
        (frame.assign(seen=pd.to_datetime(frame.seen)), {}),
        (zoned.set_index("seen"), {"window": pd.Timedelta(days=1)}),
        (pd.DataFrame(cells), {"time": 2, "columns": (0, 1)}),
    ):
        series = series_of(one, options)
        assert times(series) == DAYS
        assert [{frozenset(chr(int(v)) for v in edge) for edge in wave} for wave in edges(series)] == EXPECTED
        assert next(iter(series)).instance._objects.unpacked()[0] == [97, 98, 99]


def test_a_frame_may_lack_an_end_but_not_a_time():
    frame = pd.DataFrame({"u": [1, 2], "v": [2, 3], "start": pd.to_datetime(DAYS[:2])})
    frame["end"] = pd.to_datetime([None, DAYS[1]])
    assert [len(wave) for wave in edges(series_of(frame, {}))] == [1, 2]
    with pytest.raises(InputError, match="index 0: the time is missing"):
        series_of(frame, {"time": "end"})


def test_any_format_may_have_times_as_attributes(tmp_path):
    graph = nx.MultiGraph([(u, v, {"year": 2001 + t}) for t, wave in enumerate(WAVES) for u, v in wave])
    for write, name in ((nx.write_graphml, "net.graphml"), (nx.write_gml, "net.gml")):
        write(graph, tmp_path / name)
        series = series_of(tmp_path / name, {})
        assert (edges(series), times(series)) == (EXPECTED, ["2001", "2002", "2003"])


def test_files_are_taken_in_the_order_given(tmp_path):
    paths = [tmp_path / f"day{day}.txt.gz" for day in (1, 10, 2)]
    for path, wave in zip(paths, WAVES, strict=True):
        path.write_bytes(gzip.compress("".join(f"{u} {v}\n" for u, v in wave).encode()))
    with pytest.warns(ShcoptWarning, match="day10 before day2"):
        series = series_of(paths, {})
    assert (edges(series), times(series)) == (EXPECTED, ["day1", "day10", "day2"])
    with pytest.raises(InputError, match="--window is for one table"):
        series_of(paths, {"window": "1d"})
