import subprocess
import sys

DEFERRED = """
import sys
from stackbudget.pipeline.job import quick_imports
with quick_imports():
    import numpy, scipy.sparse
assert "numpy.f2py.crackfortran" not in sys.modules
from numpy.testing import assert_equal
assert_equal(numpy.ma.masked_equal([1, 2, 3], 2).sum(), 4)
"""


def test_the_parts_of_numpy_that_are_put_off_still_work_for_a_plugin():
    subprocess.run([sys.executable, "-c", DEFERRED], check=True)
