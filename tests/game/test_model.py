import numpy as np
import pytest
from scipy import sparse

from stackbudget.errors import InputError
from stackbudget.game.model import Game

P = np.array([[0.5, 0, 0], [0, 0, 0.25]])
P_F = np.array([[0, 0.75, 0], [0, 0, 1]])


@pytest.mark.parametrize("form", [np.array, np.ndarray.tolist, sparse.csr_array, sparse.coo_matrix])
def test_an_edge_is_where_either_probability_is(form):
    game = Game.from_arrays(form(P), form(P_F), media=["tv", "radio"])
    assert (game.media, game.customers) == (("tv", "radio"), ("0", "1", "2"))
    assert game.activation.nnz == game.recapture.nnz == 3
    assert np.array_equal(game.activation.toarray(), P)
    assert np.array_equal(game.recapture.toarray(), P_F)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"p": P * 3}, "p of medium '0' and customer '0' is 1.5"),
        ({"p_f": -P_F}, "p_f of medium '0' and customer '1' is -0.75"),
        ({"p": P + np.nan}, "is nan"),
        ({"p": P[:1]}, "shape"),
        ({"p": P[0]}, "matrix"),
        ({"p": [["x"]]}, "numbers"),
        ({"media": ["a", "a"]}, "two media have the id 'a'"),
        ({"media": ["a"]}, "do not fit"),
        ({"p": P[:0], "p_f": P[:0]}, "no media"),
    ],
)
def test_bad_arrays(arguments, message):
    with pytest.raises(InputError, match=message):
        Game.from_arrays(**{"p": P, "p_f": P_F} | arguments)


@pytest.mark.parametrize(
    ("medium", "message"), [([0, 0], "twice"), ([0, 1], "position"), ([0], "equally long")]
)
def test_bad_edges(medium, message):
    with pytest.raises(InputError, match=message):
        Game.from_edges(medium, [0, 0], [1, 1], [1, 1], media=["u"], customers=["v"])
