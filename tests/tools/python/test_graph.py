import json
from pathlib import Path

import herald
import networkx as nx
import numpy as np
import pytest
from support import command, request


def line(kind=nx.Graph, **attributes):
    graph = nx.path_graph(3, kind)
    for name, value in attributes.items():
        nx.set_edge_attributes(graph, value, name)
    return graph


def test_a_graph_runs_as_the_command_runs_its_import():
    graph = line(length={(0, 1): np.float32(2.5), (1, 2): np.int64(80)})
    nx.write_graphml(graph, "graph.graphml")
    imported = command("generate import graph.graphml --unit km --workload none")
    Path("graph.json").write_text(json.dumps(imported))
    Path("load.json").write_text(json.dumps(request("0", "2", end_time="2s")))
    expected = command("run graph.json load.json")

    graph.graph["unit"] = "km"
    run = herald.run(graph, {"defaults": imported["templates"]["router"]}, request(0, np.int64(2), end_time="2s"))
    assert run.digest == expected["digest"]
    assert run.summary["requests"] == expected["requests"]
    assert run.summary["requests"][0]["delivered"] > 0


def test_no_message_is_faster_than_light():
    graph = line(distance="100km")
    scenario = herald.from_graph(graph, classical_delay="1us")
    assert [link["delay"] for link in scenario["cconnections"]] == [100e3 / 2e-4] * 2
    assert scenario["classical_delay"] == 200e3 / 2e-4


def test_hardware_comes_from_defaults_and_attributes():
    graph = nx.grid_2d_graph(1, 3)
    nx.set_edge_attributes(graph, 1, "km")
    graph.edges[(0, 0), (0, 1)].update(fidelity=0.7, colour="red")
    graph.edges[(0, 1), (0, 2)].update(fidelity=float("nan"))
    graph.nodes[0, 2]["memo_size"] = np.int64(5)
    with pytest.warns(herald.HeraldWarning, match="which has 5"):
        run = herald.run(
            herald.from_graph(graph, length="km", unit="km"),
            {"formalism": "density_matrix", "defaults": {"MemoryArray": {"fidelity": 0.9}}},
            request((0, 0), (0, 1)),
            request((0, 1), (0, 2), path=[(0, 1), (0, 2)]),
            request((0, 1), (0, 2), memo_size=6),
        )
    assert run.tables["requests"]["true_fidelity"] == pytest.approx([0.7, 0.9, np.nan], nan_ok=True)
    assert run.tables["requests"]["initiator"][0] == "(0, 0)"


def test_names_are_kept_exactly():
    names = ["<a & b>", " padded ", "日本\n\x01", "]]>"]
    graph = nx.path_graph(names)
    nx.set_edge_attributes(graph, "1km", "length")
    run = herald.run(graph, request(names[0], names[-1]))
    assert run.tables["nodes"]["node"][:4].tolist() == names


def test_a_tuple_is_named_as_str_names_it():
    nodes = [("lab", 1), (2,), ((3, 4), "5")]
    graph = nx.path_graph(nodes)
    nx.set_edge_attributes(graph, "1km", "length")
    run = herald.run(graph, request(str(nodes[0]), nodes[2], path=nodes))
    assert run.tables["nodes"]["node"][:3].tolist() == list(map(str, nodes))


def test_what_is_left_out_is_told():
    graph = line(nx.MultiDiGraph, length="5km")
    graph.add_edge(1, 0, length="2km")
    graph.add_edge(2, 2)
    with pytest.warns(herald.HeraldWarning) as caught:
        scenario = herald.from_graph(graph)
    assert ["itself" in str(caught[0].message), "parallel" in str(caught[1].message)] == [True, True]
    assert [link["distance"] for link in scenario["qconnections"]] == [2000, 5000]

    graph.add_edge(0, 1, length="9km", attenuation=0)
    with pytest.raises(herald.InputError, match="different hardware"):
        herald.from_graph(graph)


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (line(), "between '0' and '1' has no 'length'"),
        (line(length=float("nan")), "has no 'length'"),
        (line(length=10), "in no known unit"),
        (line(length="-1km"), '^<graph>: the edge between "0" and "1" is -1000 m long'),
        (line(length="3 furlongs"), "furlongs"),
        (line(length="1km", attenuation=-1), "attenuation"),
        (nx.Graph([(1, "1")]), "both be named '1'"),
        (nx.Graph(), "no edge|no node"),
    ],
)
def test_a_bad_graph_is_an_input_error(graph, message):
    with pytest.raises(herald.InputError, match=message):
        herald.check(graph)
