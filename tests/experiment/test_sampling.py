import numpy as np
import pytest
from report.made_up import graph
from scipy import stats

from stackbudget.errors import InputError
from stackbudget.experiment.sampling import Distribution, Sampler

WEAK, STRONG = Distribution(low=0, high=0.2), Distribution(low=0.1, high=1)
BETA = Distribution("beta", low=0.1, high=0.3, a=2, b=5)
SAMPLER = Sampler(0, "movielens", "strong", 2, WEAK, STRONG)


def draw(instance=0, edges=50, **changes):
    return SAMPLER._replace(**changes).draw(graph(edges=edges), instance)


@pytest.fixture
def function(tmp_path):
    """The distribution of a function with this body."""

    def function(body, arguments="graph, rng", **options):
        file = tmp_path / f"chances{len(list(tmp_path.iterdir()))}.py"
        file.write_text(
            f"import numpy as np\ndef draw({arguments}):\n"
            f"    n = len(graph.edge_media)\n    {body}\n"
        )
        return Distribution("function", file=file, function="draw", options=options)

    return function


def test_probabilities_are_independent_and_uniform_on_their_ranges():
    p, p_f = draw(edges=10_000)
    assert stats.kstest(p, stats.uniform(0, 0.2).cdf).pvalue > 0.001
    assert stats.kstest(p_f, stats.uniform(0.1, 0.9).cdf).pvalue > 0.001
    assert stats.pearsonr(p, p_f).pvalue > 0.001


def test_beta_chances_are_scaled_to_their_range_and_independent():
    p, p_f = draw(edges=10_000, p=BETA, p_f=BETA)
    for chances in p, p_f:
        assert stats.kstest(chances, stats.beta(2, 5, loc=0.1, scale=0.2).cdf).pvalue > 0.001
    assert stats.pearsonr(p, p_f).pvalue > 0.001


@pytest.mark.parametrize(
    "change", [{"seed": 1}, {"dataset": "yahoo"}, {"recapture": "weak"}, {"leader_budget": 4}]
)
def test_the_seed_and_each_name_give_their_own_stream(change):
    assert not np.isin(draw(**change), draw()).any()


def test_names_do_not_run_into_each_other():
    first = draw(11, dataset="ab", recapture="c", leader_budget=1)
    assert not np.isin(draw(11, dataset="a", recapture="bc"), first).any()
    assert not np.isin(draw(1, dataset="ab", recapture="c", leader_budget=11), first).any()


def test_a_range_of_one_point_gives_that_point():
    p, p_f = draw(edges=3, p=Distribution(low=0, high=0), p_f=Distribution(low=1, high=1))
    assert (p.tolist(), p_f.tolist()) == ([0, 0, 0], [1, 1, 1])


def test_a_seed_gives_the_instances_that_it_always_gave():
    """Results that users have cited depend on this stream."""
    assert draw(edges=1).ravel().tolist() == pytest.approx(
        [0.112251819435, 0.5438086163121], abs=1e-12
    )


def test_uniform_chances_are_the_same_whatever_the_other_sides_form(function):
    for form in BETA, function("return rng.random(7 * n)[:n]"):
        assert draw(p=form)[1].tolist() == draw()[1].tolist()
        assert draw(p_f=form)[0].tolist() == draw()[0].tolist()


def test_no_two_generators_of_an_instance_share_their_numbers(function):
    own, whole = function("return rng.random(n)"), Distribution(low=0, high=1)
    streams = [
        *draw(p=own, p_f=own),
        *draw(p=whole, p_f=whole),
        SAMPLER.rng(0, "algorithm").random(50),
        SAMPLER.rng(1, "algorithm").random(50),
    ]
    assert np.unique(streams).size == 6 * 50


def test_a_function_gets_the_graph_its_options_and_on_request_p(function):
    by_medium = function(
        "return graph.edge_media / len(graph.media) * most", "graph, rng, most", most=0.5
    )
    spoils = function("p *= 2; graph.edge_media[:] = 0; return p", "graph, rng, p")
    made = graph(edges=50)
    p, p_f = SAMPLER._replace(p=by_medium, p_f=spoils).draw(made, 0)
    assert p.tolist() == (made.edge_media / 20 * 0.5).tolist() and p.any()
    assert p_f.tolist() == (2 * p).tolist()


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("return np.zeros(n - 1)", "wrong length: 49 numbers, not one number for each of the 50"),
        ("return 0.5", "wrong length: 1 number,"),
        ("return np.zeros((n, 1))", r"an array of shape \(50, 1\)"),
        ("pass", "returned None, not one number"),
        ("return ['often'] * n", "returned .'often'"),
        ("return np.full(n, np.nan)", "returned NaN for medium '.+' and customer '.+'"),
        ("return np.ma.masked_all(n)", "returned NaN"),
        ("return np.full(n, 1.5)", "returned 1.5 for medium .* from 0 to 1"),
        ("return np.full(n, -0.1)", "returned -0.1 for medium"),
        ("return np.random.default_rng().random(n)", "other numbers for the same generator"),
        ("return 1 / 0", "failed: ZeroDivisionError"),
    ],
)
def test_a_faulty_function_is_named_with_the_cause(function, body, cause):
    with pytest.raises(InputError, match=f"the function draw of .*chances0.py .*{cause}"):
        SAMPLER._replace(p_f=function(body)).sample(graph(edges=50), [0])


def test_a_job_refuses_other_chances_than_were_sampled(function, tmp_path):
    (scale := tmp_path / "scale.txt").write_text("0.5")
    sampler = SAMPLER._replace(p=function(f"return rng.random(n) * np.loadtxt({str(scale)!r})"))
    made = graph(edges=50)
    [entry] = sampler.sample(made, [3])
    assert sampler.draw_again(made, entry).tolist() == sampler.draw(made, 3).tolist()
    scale.write_text("0.4")
    with pytest.raises(
        InputError, match=r"instance 3 .* not the game that was sampled.*depends on"
    ):
        sampler.draw_again(made, entry)


@pytest.mark.parametrize("edges", [1, 50, 100_000])
def test_a_job_allows_for_another_processors_rounding_and_for_no_more(monkeypatch, edges):
    made = graph(edges=edges)
    [entry], chances = SAMPLER.sample(made, [0]), SAMPLER.draw(made, 0)

    def draw_again(other):
        monkeypatch.setattr(Sampler, "draw", lambda *_: other)
        return SAMPLER.draw_again(made, entry)

    assert (draw_again(np.nextafter(chances, 1)) != chances).all()
    one_changed = chances.copy()
    one_changed[1, -1] += 1e-8
    for other in one_changed, chances[::-1], chances.astype(np.float32).astype(float):
        with pytest.raises(InputError, match="not the game that was sampled"):
            draw_again(other)
