"""Graphs from a user's function, and a graph for each instance."""

import re
from itertools import count
from pathlib import Path

import pytest
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from stackbudget.data import synthetic
from stackbudget.data.dataset import DataSet
from stackbudget.data.sources import build_graph
from stackbudget.errors import InputError, InputWarning
from stackbudget.experiment.graphs import GraphRecipe
from stackbudget.experiment.instances import make_game, terms_for
from stackbudget.experiment.sampling import Distribution, Sampler

RANDOM = "return rng.integers(0, [5, 12], (20, 2))"
UNIFORM = Distribution(low=0, high=0.2)


@pytest.fixture
def save(tmp_path):
    numbers = count()

    def save(text):
        file = tmp_path / f"mine{next(numbers)}.py"
        file.write_text(f"import numpy as np\n{text}\n", encoding="utf-8")
        return file

    return save


@pytest.fixture
def recipe(save):
    """The recipe of a function with this body."""

    def recipe(body, seed=0, **options):
        file = save(f"def graph(rng, **options):\n    {body}")
        return GraphRecipe.of(
            DataSet(name="d", source="function", file=file, options=options), seed
        )

    return recipe


def edges(graph):
    pairs = zip(graph.edge_media, graph.edge_customers, strict=True)
    return [(graph.media[u], graph.customers[v]) for u, v in pairs]


def redrawing(recipe, p=UNIFORM, p_f=UNIFORM):
    return Sampler(0, "d", "weak", 2, p, p_f, recipe)


@pytest.mark.parametrize(
    "body",
    [
        "return [(2, 7), (10, 7), (10, 8)]",
        "return [['10', '8'], [' 2', '7'], ['10', '7'], ['10', '8']]",
        "return {(10, 8), (10, 7), (2, 7)}",
        "return np.array([[10, 7], [2, 7], [10, 8]], float)",
        "yield from zip(np.array([10, 10, 2]), options['customers'])",
        "import networkx; return networkx.DiGraph([(10, 8), (2, 7), (10, 7)]).edges",
        "import networkx; return networkx.Graph([(7, 2), (7, 10), (8, 10)]).edges([2, 10])",
    ],
)
def test_pairs_in_any_form_and_order_give_one_graph(recipe, body):
    graph = recipe(body, customers=[7, 8, 7]).draw_checked()
    assert edges(graph) == [("2", "7"), ("10", "7"), ("10", "8")]
    assert graph.data == "synthetic"


def test_an_undirected_graph_with_a_customer_first_gets_a_warning(recipe):
    body = "import networkx; return networkx.Graph([('tv', 'ann'), ('web', 'ann')]).edges"
    with pytest.warns(InputWarning, match="counts as both a medium and a customer"):
        recipe(body).draw()


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("return []", "returned no edges"),
        ("return np.zeros((0, 2))", "returned no edges"),
        ("pass", "returned None, not pairs of a medium and a customer"),
        ("return {'tv': 'ann'}", "returned {'tv': 'ann'}, not pairs"),
        ("return ['tv', 'ab']", "one of its edges is 'tv'"),
        ("return [(1, 2, 0.5)]", r"one of its edges is \(1, 2, 0.5\)"),
        ("return np.nonzero(np.eye(3))", r"one of its edges is array\(\[0, 1, 2\]\)"),
        ("return [('tv', ['ann', 'bob'])]", r"one of its edges is \('tv', \['ann'"),
        *((f"return [(1, {bad})]", "is no id") for bad in ("None", "0.5", "np.nan", "' '", "True")),
        ("import networkx; return networkx.path_graph(3)", "a whole graph.*Return its edges"),
        ("return np.random.default_rng().integers(0, 999, (9, 2))", "other edges for the same"),
        ("return [(0, v) for v in range(31)]", "more than the 30 edges"),
        ("while True: yield 1, 2", "more than the 30 edges"),
        ("return 1 / 0", "failed: ZeroDivisionError.*line 3"),
        ("yield 1 / 0", "failed: ZeroDivisionError.*line 3"),
    ],
)
def test_a_faulty_function_is_named_with_the_cause(recipe, monkeypatch, body, cause):
    monkeypatch.setattr(synthetic, "MAX_EDGES", 30)
    with pytest.raises(InputError, match=f"the function graph of .*mine0.py .*{cause}"):
        recipe(body).draw_checked()


def test_each_seed_and_instance_has_its_own_graph_and_always_the_same(recipe):
    shaped = [GraphRecipe(seed, (6, 30, 70)) for seed in (0, 1)]
    for recipes in shaped, [recipe(RANDOM, seed) for seed in (0, 1)]:
        first, again = ([edges(r.draw(i)) for r in recipes for i in range(3)] for _ in range(2))
        assert first == again and len(set(map(tuple, first))) == 6


def test_the_first_redrawn_graph_is_the_one_that_is_shared_without_redraw(tmp_path):
    dataset = DataSet(name="d", source="synthetic", media=6)
    assert edges(GraphRecipe.of(dataset, 7).draw(0)) == edges(build_graph(dataset, tmp_path, 7))


def test_a_job_gets_the_sampled_graph_or_refuses(recipe, tmp_path):
    (size := tmp_path / "size.txt").write_text("20")
    own = recipe(f"return rng.integers(0, 9, (int(np.loadtxt({str(size)!r})), 2))")
    sampler, first = redrawing(own), own.draw()
    [entry] = sampler.sample(first, [3])
    game = make_game(first, sampler, entry)
    pairs = zip(*game.activation.nonzero(), strict=True)
    found = [(game.media[u], game.customers[v]) for u, v in pairs]
    assert found == edges(own.draw(3)) != edges(first)
    size.write_text("10")
    with pytest.raises(InputError, match=r"instance 3 .* not the game.*graph of .* depends on"):
        make_game(first, sampler, entry)


def test_a_redrawn_graph_that_never_changes_gets_a_warning(recipe):
    own = recipe("return [(1, 2)]")
    with pytest.warns(InputWarning, match="came out the same. Check that the function graph"):
        redrawing(own).sample(own.draw(), range(3))


def test_the_units_hold_for_the_media_of_each_graph(recipe):
    own = recipe("return [(rng.integers(10**6), 0)]")
    sampler, first = redrawing(own), own.draw()
    game = make_game(first, sampler, *sampler.sample(first, [1]))
    stored = {"units": {first.media[0]: 3}}
    assert terms_for(game, sampler, stored) == {"units": {own.draw(1).media[0]: 3}} != stored


SPOILER = """
kept = []

def spoil(value, number):
    if isinstance(value, np.ndarray):
        value.setflags(write=True)
        value[...] = number
        spoil(value.base, number)
    elif isinstance(value, np.random.Generator):
        value.bit_generator.advance(number + 1)
        value.spawn(2)
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            spoil(item, number)
        value.clear()
    elif hasattr(value, "__dict__"):
        spoil(vars(value), number)

def finish(result, arguments, number):
    # It overwrites its arguments, and also all that its earlier calls were given or returned.
    copy = result.copy()
    if number is not None:
        spoil([*kept, *arguments], number)
        kept[:] = [*arguments, copy]
    return copy

def graph(rng, sizes, number):
    return finish(rng.integers(0, sizes, (20, 2)), [rng, sizes], number)

def draw(graph, rng, most, number, p=None):
    chances = rng.uniform(0, most[0], len(graph.media))[graph.edge_media]
    return finish(chances if p is None else (chances + p) / 2, [graph, rng, most, p], number)
"""


@settings(max_examples=15, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(seed=st.integers(0, 999), number=st.integers(0, 3), redraw=st.booleans())
def test_nothing_that_a_function_overwrites_reaches_a_game(save, seed, number, redraw):
    def games(number):
        file = save(SPOILER)
        own = GraphRecipe(seed, None, file, "graph", {"sizes": [5, 12], "number": number})
        options = {"most": [0.9], "number": number}
        form = Distribution("function", file=file, function="draw", options=options)
        sampler, first = redrawing(own if redraw else None, form, form), own.draw_checked()
        made = [make_game(first, sampler, entry) for entry in sampler.sample(first, range(3))]
        assert (own.options["sizes"], options["most"]) == ([5, 12], [0.9])
        return edges(first), [
            (g.media, g.customers, g.activation.toarray().tolist(), g.recapture.toarray().tolist())
            for g in made
        ]

    assert games(number) == games(None)


def test_the_generator_of_the_data_page(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs/data.md").read_text(encoding="utf-8")
    blocks = dict(re.findall(r"(?s)```(\w+)\n(.*?)```", page))
    monkeypatch.chdir(tmp_path)
    Path("graphs.py").write_text(blocks["python"], encoding="utf-8")
    [dataset] = yaml.safe_load(blocks["yaml"])["datasets"]
    media, _, edge_count = GraphRecipe.of(DataSet(**dataset), 0).draw_checked().shape
    assert media == 20 and edge_count == pytest.approx(20 * 400 * 0.1, rel=0.15)
