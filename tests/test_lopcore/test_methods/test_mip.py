import numpy as np
import pytest

import lopcore
from lopcore.scip import isolated
from tests.support import best_by_recursion, paley, random_matrix


def test_it_branches_to_a_proof():
    matrix = paley(11) * 20 + random_matrix(11, high=8)
    result = lopcore.solve(matrix, "mip", time_limit=100)
    assert (result.status, result.value) == ("optimal", best_by_recursion(matrix))


def test_a_larger_model_is_solved_in_a_process_of_its_own():
    matrix = np.tril(random_matrix(34)) + random_matrix(34, seed=1, high=50)
    result = lopcore.solve(matrix, "mip", time_limit=100)
    assert (result.status, result.value) == ("optimal", lopcore.solve(matrix, "exact").bound)


def test_the_death_of_that_process_is_an_error(monkeypatch):
    monkeypatch.setattr(isolated, "_CHILD", "raise SystemExit(9)")
    with pytest.raises(RuntimeError, match="ended with code 9"):
        lopcore.solve(random_matrix(40), "mip", time_limit=100)


def test_a_model_too_large_for_memory_is_refused():
    with pytest.raises(lopcore.InputError, match=r"300 items needs about \d+ MB"):
        lopcore.solve(random_matrix(300), "mip")
