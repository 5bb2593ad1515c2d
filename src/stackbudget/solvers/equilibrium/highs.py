"""A HiGHS model that maximises, keeps its basis between solves, and has its status checked."""

import time

import highspy
import numpy as np
from scipy import sparse

from stackbudget.game.model import Floats

SIZE = 100
"""Models scale utilities to about this, so that HiGHS's absolute tolerances are relative ones."""

_OPTIONS: dict[str, bool | float | str] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
}
_Status = highspy.HighsModelStatus


class OutOfTime(Exception):
    """The deadline has passed."""


class UnsolvedError(RuntimeError):
    """HiGHS ended with neither an optimum nor a proof that there is none."""


class LinearProgram:
    def __init__(self, deadline: float) -> None:
        self.deadline = deadline
        self.model = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
        for name, value in _OPTIONS.items():
            self.model.setOptionValue(name, value)
        self.model.changeObjectiveSense(highspy.ObjSense.kMaximize)

    def add_rows(self, lower: Floats, upper: Floats, rows: Floats | sparse.csr_array) -> None:
        _check(self.model.addRows(len(lower), lower, upper, *_packed(rows)))

    def add_columns(self, lower: Floats, upper: Floats, columns: Floats) -> None:
        _check(self.model.addCols(len(lower), 0 * np.sign(lower), lower, upper, *_packed(columns)))

    def maximise(self, costs: Floats) -> tuple[Floats, Floats] | None:
        """The optimal point and the rows' duals, or None if there is no feasible point."""
        model = self.model
        _check(model.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs))
        for strategy in (0, 1, 4):  # if a warm start fails, dual and then primal from scratch
            left = self.deadline - time.perf_counter()
            if left <= 0:
                raise OutOfTime
            model.setOptionValue("time_limit", model.getRunTime() + left)
            model.setOptionValue("simplex_strategy", strategy)
            model.run()
            status = model.getModelStatus()
            if status == _Status.kOptimal:
                solution = model.getSolution()
                return np.array(solution.col_value), np.array(solution.row_dual)
            if status == _Status.kInfeasible:
                return None
            if status == _Status.kTimeLimit:
                raise OutOfTime
            model.clearSolver()
        raise UnsolvedError(f"HiGHS ended with the status {model.modelStatusToString(status)!r}")


def _packed(matrix: Floats | sparse.csr_array) -> tuple[int, np.ndarray, np.ndarray, Floats]:
    if isinstance(matrix, np.ndarray):
        rows, columns = np.nonzero(matrix)
        starts, values = np.searchsorted(rows, np.arange(len(matrix))), matrix[rows, columns]
    else:
        starts, columns, values = matrix.indptr[:-1], matrix.indices, matrix.data
    return len(values), starts.astype(np.int32), columns.astype(np.int32), values


def _check(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise UnsolvedError("HiGHS refused a change to the model")
