import matplotlib
import pytest

pytest.register_assert_rewrite("problems")
matplotlib.use("Agg")


@pytest.fixture
def journal(tmp_path):
    return tmp_path / "run.csv"
