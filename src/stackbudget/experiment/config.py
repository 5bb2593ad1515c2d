"""The model of `config.yaml`."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from stackbudget.data.dataset import DataSet, Name, Section

Probability = Annotated[float, Field(ge=0, le=1)]
Budget = Annotated[int, Field(ge=0)]


class Uniform(Section):
    low: Probability
    high: Probability


class Recapture(Uniform):
    name: Name


class Approx(Section):
    iterations: int = Field(default=100, ge=1)
    epsilon: float = Field(default=0.5, gt=0, lt=1)


class Prop(Section):
    rounds: int = Field(default=10, ge=1)
    stop: Literal["partial", "printed"] = "partial"


class Exact(Section):
    time_limit: float = Field(default=600, gt=0)


class Plugin(Section):
    """A user's algorithm: a function in a Python file."""

    name: Name
    file: Path
    function: str = "solve"
    options: dict[str, Any] = Field(default_factory=dict)


class Audit(Section):
    instances: int = Field(default=300, ge=2)


class Config(Section):
    results_dir: Path
    data_dir: Path
    download_from: list[Literal["grouplens", "pypi"]]
    seed: int = Field(ge=0)
    instances: int = Field(ge=1)
    instances_per_job: int | None = Field(default=None, ge=1)
    datasets: list[DataSet]
    activation: Uniform
    recapture: list[Recapture]
    leader_budgets: list[Budget]
    follower_budgets: list[Budget]
    algorithms: list[str]
    plugins: list[Plugin] = Field(default_factory=list)
    approx: Approx = Approx()
    prop: Prop = Prop()
    exact: Exact = Exact()
    audit: Audit = Audit()
