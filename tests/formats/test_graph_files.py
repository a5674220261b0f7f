"""What DOT, GXL, GraphML and node-link JSON say is used, named or refused."""

import json
import tracemalloc

import networkx
import pytest

from certsched import Edge, InputError, Platform, Task, from_networkx, read_instance
from certsched.formats.instances import InstanceReader
from certsched.model import limits
from tests.support import samples
from tests.support.cli import report
from tests.support.paths import data_files


def dot(statements):
    return f"digraph {{ p [size=2]; q [size=3]; {statements} }}"


def attr(name, value, more=""):
    return f'<attr name="{name}" {more}>{value}</attr>'


FOUR = attr("Weight", "<int>4</int>")


def gxl(edge="", mode="directed", size=FOUR, more=""):
    nodes = f'<node id="p">{size}</node><node id="q">{FOUR}</node>'
    return (
        f'<gxl><graph edgemode="{mode}">{more}{nodes}<edge from="p" to="q" {edge}/></graph></gxl>'
    )


def graphml(members, mode='edgedefault="directed"'):
    keys = '<key id="s" attr.name="size" for="node"><default>2</default></key>'
    keys += '<key id="d" attr.name="data" for="edge"/><key id="l" attr.name="lag"/>'
    return f'<graphml>{keys}<graph {mode}><node id="p"/><node id="q"/>{members}</graph></graphml>'


def link(inside="", more=""):
    return f'<edge source="p" target="q" {more}>{inside}</edge>'


def node_link(*links, **top):
    nodes = [{"id": "p", "size": 2}, {"id": "q", "size": 3}]
    links = [{"source": "p", "target": "q", **each} for each in links]
    return json.dumps({"directed": True, "nodes": nodes, "edges": links, **top})


SIX = '<data key="d">6</data>'
NAMED = [
    (dot("p -> q [dir=back]"), 0, "drawn backwards"),
    (dot("edge [dir=both]; p -> q"), 0, "two arrowheads"),
    (dot("p -> q [arrowhead=none]"), 0, "no arrowhead"),
    (dot('p -> q [style="bold,invis"]'), 0, "invisible edges"),
    (dot("p [style=invis]; p -> q"), 0, "invisible nodes"),
    (dot("p -> q [constraint=false]"), 0, "constraint=false"),
    (dot("p -> q [lhead=cluster_x]"), 0, "cluster"),
    (dot("p:out -> q:in"), 0, "node:port"),
    (dot("p -> q [weight=9]"), 9, "guides the layout"),
    (dot("p -> q [weight=9, size=4]"), 4, "not used: 'weight' (1)"),
    (dot('edge [size=7]; p -> q [size=""]'), 0, "carry no data: 1"),
    (dot("p -> q [size=4]; p -> q [size=4]"), 4, "counts once: 1"),
    (dot("p -> q [size=4]; p -> q [size=5]"), 9, "added up: 1"),
    (dot("p -> q [size=4, key=k]; p -> q [size=5, key=k]"), 5, "stated again"),
    ("strict " + dot("p -> q [size=4]; p -> q [size=5]"), 5, "stated again"),
    (dot("p [size=8]; p -> q"), 0, "change 'size'"),
    (dot('p -> q [size="-1.0"]'), 0, "size -1"),
    (dot("end [size=1]; p -> q"), 0, "SimGrid runs it after"),
    (dot("p -> q [latency=3]"), 0, "edges that are not used: 'latency' (1)"),
    (dot('p -> q [label="12 MB"]'), 0, "'label' (1)"),
    (dot("p [state=1, processors=4]; p -> q"), 0, "'state' (1), 'processors' (1)"),
    (dot("deadline=9; p -> q"), 0, "the graph that are not used: 'deadline'"),
    (dot("subgraph s { release=9; p -> q }"), 0, "'release of a subgraph'"),
    (gxl('isdirected="true"', "defaultundirected"), 0, "carry no data"),
    (gxl(size=attr("Weight", attr("unit", "<int>2</int>") + "<int>4</int>")), 0, "unit of Weight"),
    (gxl(size=FOUR + attr("times", "<seq><int>1</int></seq>")), 0, "'times' (1)"),
    (gxl('toorder="1"', more=attr("Weight", "<int>6</int>", 'kind="edge"')), 6, "'toorder'"),
    (graphml(link(SIX)), 6, "data is read from 'data'"),
    (graphml(link(SIX + '<data key="l">1</data>')), 6, "'lag' (1)"),
    (graphml(link(SIX, 'id="e"') + link(SIX, 'id="f"')), 12, "added up"),
    (graphml(link(SIX, 'directed="true" sourceport="x"'), ""), 6, "'sourceport'"),
    (node_link({"weight": 1, "key": 0}, {"weight": 1, "key": 1}), 2, "added up"),
    (node_link({"data": 5, "delays": [1]}), 5, "'delays' (1)"),
    (node_link({"data": None}).replace('"directed": true,', ""), 0, "source to target"),
    (f'{{"unit": "ms", "graph": {node_link({"data": 5})}}}', 5, "'unit'"),
]


@pytest.mark.parametrize(("text", "data", "note"), NAMED, ids=[each[2] for each in NAMED])
def test_what_is_left_out_or_guessed_is_named_once(saved, text, data, note):
    source = InstanceReader(machines=2).read(saved(text))
    assert source.instance.edges == (Edge("p", "q", data),)
    assert sum(note in each for each in source.assumptions) == 1


def test_a_drawing_alone_adds_no_note(saved):
    text = dot('size="7,7"; p [color=red, color=blue, label=t1]; p:s -> q:n [size=1, penwidth=2]')
    reader = InstanceReader(machines=2, bandwidth=1, local_bandwidth=1)
    assert reader.read(saved(text)).assumptions == ()


REFUSED = [
    ("digraph { x:a [size=1]; x:b [size=2] }", 'quote names that hold a colon, as in "x:a"'),
    ("digraph { node [size=1]; x:a -> y; x:b -> z }", "quote names that hold a colon"),
    ("digraph { node [size=1]; job-1 -> other }", "quote a name"),
    ("digraph { node [size=1]; job.1 }", "quote a name"),
    ("digraph { node [size=1]; subgraph s { x } y -> s }", "an edge names a subgraph"),
    (dot("") + dot(""), "a second graph"),
    (dot("p -> q [size=-2]"), "must not be negative"),
    (dot("p -> q [Weight=-1]"), "must not be negative"),
    ("digraph { p [Weight=1]; p -> end }", "node 'end': it has no Weight or size"),
    ("digraph { p [label=x, cost=1] }", "no run times.*'label', 'cost', and --size-key"),
    (dot(f"node [{' '.join(f'k{k}=1' for k in range(999))}]"), "shared attributes"),
    (gxl('isdirected="false"', "defaultdirected"), "edge 0: the edge is undirected"),
    (gxl(mode="defaultundirected"), "undirected"),
    (gxl(size=attr("Weight", "<tup><int>1</int></tup>")), "single value, but is a <tup>"),
    (gxl(size=attr("Weight", "<int>1</int><int>2</int>")), "several values"),
    (gxl(size=FOUR + "<graph/>"), "node 'p': it holds a nested graph"),
    (gxl(more='<rel id="r"/>'), "rel 'r': a hyperedge"),
    (graphml(link(more='directed="false"')), "undirected"),
    (graphml(link(), 'edgedefault="undirected"'), "undirected"),
    (graphml(link(), ""), "no direction"),
    (graphml("<hyperedge/>"), "hyperedge"),
    (graphml('<node id="r"><locator/></node>'), "another file"),
    (graphml(link(SIX + SIX)), "'data' is repeated"),
    (node_link({}, directed=False), "undirected"),
    (node_link({}, links=[]), "has both"),
    (node_link({"data": [1, 2]}), "single value, but is a list"),
    (node_link({"target": "r"}), "unknown task 'r'"),
]


@pytest.mark.parametrize(("text", "cause"), REFUSED, ids=[each[1] for each in REFUSED])
def test_what_cannot_be_read_rightly_is_refused(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_instance(saved(text), machines=2)


def test_simgrids_root_and_end_take_no_time(saved):
    instance = read_instance(saved(dot("root -> p -> end")), machines=1)
    assert instance.tasks[2:] == (Task("root", 0), Task("end", 0))


def test_an_attribute_of_an_attribute_is_no_part_of_its_value(saved):
    text = gxl(size=attr("Weight", attr("digits", "<int>1</int>") + "<int>7</int>"))
    assert read_instance(saved(text), machines=1).tasks[0] == Task("p", 7)


def test_implied_edges_are_counted_before_any_is_made(saved):
    groups = (" ".join(f"{letter}{k}" for k in range(1_100)) for letter in "xy")
    path = saved("digraph {{ node [size=1]; {{{}}} -> {{{}}} }}".format(*groups))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="implied edges"):
            read_instance(path, machines=1)
        assert tracemalloc.get_traced_memory()[1] < 30 * 2**20
    finally:
        tracemalloc.stop()


def test_edges_that_are_spelt_out_count_only_towards_all_edges(saved, monkeypatch):
    monkeypatch.setattr(limits, "MAX_IMPLIED_EDGES", 0)
    path = saved(dot("node [size=1]; p -> {q r s}"))
    assert len(read_instance(path, machines=1).edges) == 3
    monkeypatch.setattr(limits, "MAX_EDGES", 2)
    with pytest.raises(InputError, match="limit of 2 edges"):
        read_instance(path, machines=1)


def two_tasks(node, edge):
    graph = networkx.DiGraph([("p", "q", edge)])
    graph.add_nodes_from("pq", **node)
    return graph


WRITERS = {
    "graphml": lambda graph: "\n".join(networkx.generate_graphml(graph)),
    "node-link": lambda graph: json.dumps(networkx.node_link_data(graph, edges="links")),
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_what_networkx_writes_means_what_it_means_to_from_networkx(saved, write):
    graph = two_tasks({"size": 0.1, "weight": 3}, {"data": 7})
    assert read_instance(saved(write(graph)), machines=1) == from_networkx(
        graph, Platform.from_speeds([1])
    )


OTHER_NAMES = [write(two_tasks({"ops": 5, "size": 1}, {"kb": 7})) for write in WRITERS.values()]


@pytest.mark.parametrize("text", [*OTHER_NAMES, "digraph { node [ops=5, size=1]; p -> q [kb=7] }"])
def test_the_keys_can_be_named_and_must_be_there(saved, text):
    source = InstanceReader(machines=1, size_key="ops", data_key="kb").read(saved(text))
    assert (source.instance.tasks[0], source.instance.edges) == (Task("p", 5), (Edge("p", "q", 7),))
    assert "attributes of nodes that are not used: 'size' (2)" in source.assumptions
    with pytest.raises(InputError, match=r"no node has 'flops'; the nodes have .*'ops'"):
        read_instance(saved(text), machines=1, size_key="flops")
    with pytest.raises(InputError, match="no edge has 'mb'; the edges have 'kb'"):
        read_instance(saved(text), machines=1, data_key="mb")


@pytest.mark.parametrize(
    ("node", "edge", "keys", "warning"),
    [
        ({}, {"weight": 7}, {}, "carry no data: 1; the edges have 'weight'"),
        ({}, {"bytes": 7}, {"data": "byte"}, "without 'byte'.* have 'bytes'"),
        ({}, {}, {"data": "bytes"}, "have no attributes"),
        ({}, {"data": 1, "latency": 2}, {}, "not used: 'latency'"),
        ({"release": 4}, {}, {}, "not used: 'release'"),
        ({}, {}, {"weight": "urgency"}, "no node has 'urgency'"),
    ],
)
def test_from_networkx_warns_of_what_it_leaves_out(node, edge, keys, warning):
    with pytest.warns(UserWarning, match=warning):
        from_networkx(two_tasks({"size": 1, **node}, edge), Platform.from_speeds([1]), **keys)


ON_1_AND_2 = """digraph {{ {}
  p [Weight=6, Processor=1, Start=0, Finish=2]; q [Weight=6, Processor=2, Start=0, Finish=2] }}"""


@pytest.mark.parametrize("files", [1, 2])
@pytest.mark.parametrize(
    ("stated", "speeds", "verdict"),
    [
        ("", "3,3,1", "rejected"),
        ("", "1,3,3", "verified"),
        ("", "3,3", "verified"),
        ('"Number of processors"=3', "1,3,3", "verified"),
        ('"Number of processors"=2', "3,3,1", "verified"),
        ('"Number of processors"=2', "1,3,3", "rejected"),
    ],
)
def test_processors_are_matched_to_the_settled_machines(saved, files, stated, speeds, verdict):
    paths = [saved(ON_1_AND_2.format(stated))] * files
    assert report("audit", *paths, "--speeds", speeds)["verdict"] == verdict


def test_machines_named_from_one_are_matched_by_name(saved):
    machines = [{"id": 1, "speed": 3}, {"id": 2, "speed": 3}]
    platform = saved(json.dumps({"machines": machines}), "platform")
    path = saved(ON_1_AND_2.format('"Number of processors"=2'))
    assert report("audit", path, "--platform", platform)["verdict"] == "verified"


def test_a_schedule_in_a_second_file_needs_no_sizes(saved):
    rows = "digraph { node [Processor=0]; a [Start=0]; b [Start=2]; c [Start=4, done=9] }"
    found = report("audit", saved(samples.NATIVE), saved(rows, "rows"))
    assert found["verdict"] == "verified"
    assert "attributes of nodes that are not used: 'done' (1)" in found["assumptions"]


@pytest.mark.parametrize("key", ["complete", '"End time"', "finish_time", "finishedAt"])
@pytest.mark.parametrize(("end", "verdict"), [(1, "rejected"), (6, "verified")])
def test_a_stated_end_is_checked_under_its_other_names(saved, key, end, verdict):
    path = saved(f"digraph {{ p [Weight=6, Processor=0, Start=0, {key}={end}] }}")
    assert report("audit", path)["verdict"] == verdict


def test_a_start_that_a_schedule_file_states_twice_is_named(saved):
    rows = "digraph { node [Processor=0]; a [Start=7]; b [Start=2]; c [Start=4]; a [Start=0] }"
    found = report("audit", saved(samples.NATIVE), saved(rows, "rows"))
    assert any("change 'Start'" in each for each in found["assumptions"])


@pytest.mark.parametrize("path", data_files("simgrid/*.dot"))
def test_simgrids_examples_open(path):
    assert Task("root", 0) in read_instance(path, machines=2).tasks


@pytest.mark.parametrize(
    "text",
    [
        dot("p -> q") + ";",
        dot("p -> q") + " ; // done\n;\n",
        dot('p [label=<<b>x</b><!-- "<i>was <br/> here</i> -->>]; p -> q'),
        dot('p [label=<a> + <<b>b</b>> + "c", size=<> + "2"]; "" + <p> -> q'),
    ],
)
def test_what_graphviz_reads_is_read(saved, text):
    instance = read_instance(saved(text), machines=1)
    assert (instance.tasks, instance.edges) == ((Task("p", 2), Task("q", 3)), (Edge("p", "q", 0),))


def test_a_second_graph_after_a_semicolon_is_refused(saved):
    with pytest.raises(InputError, match="a second graph"):
        read_instance(saved(f"{dot('')}; {dot('')}"), machines=1)


def test_a_tuple_is_one_task_in_node_link_graphml_and_networkx(saved):
    graph, nodes = networkx.DiGraph(), [("it's", 0), ("it's", "0"), (1,), ((2, 0.5), None, True)]
    graph.add_nodes_from(nodes, size=1)
    networkx.add_path(graph, nodes, data=2)
    texts = [write(graph) for write in WRITERS.values()]
    direct = from_networkx(graph, Platform.from_speeds([1]))
    assert [task.id for task in direct.tasks] == list(map(str, nodes))
    assert [read_instance(saved(text), machines=1) for text in texts] == [direct, direct]
    with pytest.raises(InputError, match=r"nodes\[0\]: the id may hold only"):
        read_instance(saved(node_link(nodes=[{"id": [{}], "size": 1}])), machines=1)
