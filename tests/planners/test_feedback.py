import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import toro_sim
from toro_sim import InputError, LimitError, feedback_vertex_set, minimum_feedback_vertex_sets
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.feedback import minimum
from toro_sim.planners.feedback.listing import feedback_sets

import exhaustive
from support import random_graph, table

EXACT = ["exact", "ilp-constraint", "ilp-enumerate"]
HEURISTIC = ["msch", "mch", "mdh"]


def graphs(most):
    return st.builds(random_graph, st.integers(0, 10**6), st.integers(0, most), st.sampled_from([0.15, 0.3, 0.5]))


def digraph(graph):
    return nx.from_dict_of_lists(graph, create_using=nx.DiGraph)


@settings(max_examples=200)
@given(graphs(12))
def test_the_minimum_and_the_list_of_all_minima(graph):
    truth = exhaustive.minimum_feedback_sets(graph)
    found = feedback_vertex_set(digraph(graph))
    assert found.is_minimum
    assert found.vertices in truth
    listed = minimum_feedback_vertex_sets(digraph(graph))
    assert (len(listed), set(listed)) == (len(truth), truth)
    hasty = feedback_vertex_set(digraph(graph), time_limit=0)
    assert hasty.bound <= found.bound
    assert exhaustive.is_acyclic(graph, hasty.vertices)


@pytest.mark.parametrize("method", EXACT[1:])
@settings(max_examples=25)
@given(graphs(6))
def test_the_papers_exact_methods_agree_with_brute_force(method, graph):
    truth = exhaustive.minimum_feedback_sets(graph)
    found = feedback_vertex_set(digraph(graph), method, 60)
    assert found.is_minimum
    assert found.vertices in truth
    listed = minimum_feedback_vertex_sets(digraph(graph), method, 60)
    assert (len(listed), set(listed)) == (len(truth), truth)


@pytest.mark.parametrize("seed", range(4))
def test_the_exact_methods_agree_beyond_brute_force(seed):
    graph = digraph(random_graph(seed, 18, 0.11))
    assert len({len(feedback_vertex_set(graph, method, 120).vertices) for method in EXACT}) == 1


@pytest.mark.parametrize("seed", range(8))
def test_the_tree_and_the_covering_loop_agree(seed, monkeypatch):
    graph = digraph(random_graph(seed, 45, 0.09))
    found = []
    for share in (-1, 2):
        monkeypatch.setattr(minimum, "_MUTUAL", share)
        found.append(feedback_vertex_set(graph, time_limit=120))
        assert nx.is_directed_acyclic_graph(graph.subgraph(graph.nodes - found[-1].vertices))
    assert len({size for each in found for size in (each.bound, len(each.vertices))}) == 1


@pytest.mark.parametrize("method", HEURISTIC)
@given(graphs(9))
def test_heuristics_break_every_cycle_and_claim_no_more_than_they_know(method, graph):
    found = feedback_vertex_set(digraph(graph), method)
    assert exhaustive.is_acyclic(graph, found.vertices)
    assert found.bound <= feedback_vertex_set(digraph(graph)).bound


def test_each_heuristic_follows_its_own_rule():
    # Every cycle passes "gate"; "fan" has the most arcs out, and "sink" the most in all.
    graph = nx.DiGraph([("gate", "fan"), ("sink", "gate"), ("c", "gate"), ("gate", "d"), ("d", "a")])
    graph.add_edges_from([("fan", "a"), ("fan", "b"), ("fan", "c"), *((v, "sink") for v in "abcd")])
    msch, mch, mdh = (feedback_vertex_set(graph, method).vertices for method in HEURISTIC)
    assert (msch, "fan" in mch, "sink" in mdh) == ({"gate"}, True, True)


@given(graphs(11), st.integers(0, 6))
def test_every_fvs_of_a_size_is_listed_once(graph, size):
    listed = list(feedback_sets(graph, size, Deadline(60)))
    assert len(listed) == len(set(listed))
    assert set(listed) == exhaustive.feedback_sets(graph, size)


@pytest.mark.parametrize("method", EXACT + HEURISTIC)
def test_any_nodes_loops_and_parallel_arcs(method):
    graph = nx.MultiDiGraph([("a", "a"), ((1, 2), 3.5), (3.5, (1, 2)), (3.5, (1, 2)), (3.5, "a")])
    graph.add_node("alone")
    assert feedback_vertex_set(graph, method).vertices in ({"a", 3.5}, {"a", (1, 2)})
    assert feedback_vertex_set(nx.DiGraph(), method) == (frozenset(), 0)


def test_methods_that_blow_up_refuse_or_stop():
    dense = nx.complete_graph(60, nx.DiGraph)
    with pytest.raises(LimitError, match=r"60 strongly connected vertices would need .* use the method 'exact'"):
        feedback_vertex_set(dense, "ilp-constraint")
    with pytest.raises(LimitError, match="simple cycles are too many to list"):
        feedback_vertex_set(dense, "ilp-enumerate", time_limit=120)
    with pytest.raises(LimitError, match="'msch' did not finish within the time limit"):
        feedback_vertex_set(dense, "msch", time_limit=0.005)


def test_too_many_sets_are_refused_unless_few_are_asked_for():
    swaps = nx.DiGraph((v, v ^ 1) for v in range(200))
    with pytest.raises(LimitError, match="too many to list"):
        minimum_feedback_vertex_sets(swaps)
    assert len(set(minimum_feedback_vertex_sets(swaps, most=7))) == 7


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: feedback_vertex_set(nx.Graph()), "must be a networkx DiGraph"),
        (lambda: feedback_vertex_set(nx.DiGraph(), "best"), "one of exact, ilp-constraint"),
        (lambda: feedback_vertex_set(nx.DiGraph(), time_limit=-1), "time limit"),
        (lambda: feedback_vertex_set(nx.DiGraph([(0, 0)]), "ilp-enumerate", solver="none"), "choose from .*HiGHS"),
        (lambda: minimum_feedback_vertex_sets(nx.DiGraph(), "mdh"), "not 'mdh'"),
        (lambda: minimum_feedback_vertex_sets(nx.DiGraph(), most=0), "most must be"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_dependency_graph_points_at_blockers_and_leaves_out_finished_objects():
    scene = table(((170, -30), (210, -30)), ((210, -30), (250, -30)), ((200, 40), (200, 40)))
    graph = toro_sim.dependency_graph(scene)
    assert (list(graph), list(graph.edges)) == (["a", "b"], [("a", "b")])
