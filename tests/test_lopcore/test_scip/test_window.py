from itertools import count

import pytest
from hypothesis import given

from lopcore.running.budget import Budget
from lopcore.scip.window import solve_window
from tests.support import best_by_recursion, matrices, paley, random_matrix, value_of


def gains(matrix, found):
    """The true gain of what was found."""
    return value_of(matrix, found.order) - value_of(matrix, range(len(matrix)))


@given(matrices(max_n=8, real=False))
def test_gains_are_exact_and_proofs_are_true(matrix):
    found = solve_window(matrix - matrix.T, Budget.of_work())
    best = best_by_recursion(matrix) - value_of(matrix, range(len(matrix)))
    assert 0 <= found.gain == gains(matrix, found) <= best <= found.gain_bound
    assert found.finished or found.proved()


@pytest.mark.parametrize("seed", range(4))
def test_ordinary_weights_are_proved(seed):
    matrix = random_matrix(12, seed)
    found = solve_window(matrix - matrix.T, Budget.of_work())
    assert found.proved()
    assert value_of(matrix, found.order) == best_by_recursion(matrix)


def test_branching_closes_what_the_lp_leaves_open():
    # The Paley tournament on 11 items has 35 of its 55 arcs in a largest acyclic subgraph.
    matrix = paley(11)
    found = solve_window(matrix - matrix.T, Budget.of_work())
    assert (value_of(matrix, found.order), found.proved()) == (35, True)
    assert found.nodes > 1


def test_a_limit_on_work_is_repeatable_and_never_loses():
    matrix = random_matrix(50)
    first, second = (solve_window(matrix - matrix.T, Budget.of_work(0.1)) for _ in range(2))
    assert not first.proved()
    assert 0 <= first.gain == gains(matrix, first)
    assert first.order.tolist() == second.order.tolist()


def test_a_stop_reaches_scip():
    matrix, polls = random_matrix(90), count()  # SCIP would need days
    found = solve_window(matrix - matrix.T, Budget.of_work(stop=lambda: next(polls) > 5))
    assert not found.finished
    assert found.gain == gains(matrix, found)


def test_ctrl_c_ends_scip_and_is_raised():
    polls = count()

    def interrupt_later():
        if next(polls) == 5:
            raise KeyboardInterrupt
        return False

    matrix = random_matrix(90)
    with pytest.raises(KeyboardInterrupt):
        solve_window(matrix - matrix.T, Budget.of_work(stop=interrupt_later))


def test_an_error_in_a_callback_is_raised(monkeypatch):
    def broken(order):
        raise ZeroDivisionError

    monkeypatch.setattr("lopcore.scip.cycles.nearest_order", broken)
    matrix = random_matrix(10)
    with pytest.raises(ZeroDivisionError):
        solve_window(matrix - matrix.T, Budget.of_work())
