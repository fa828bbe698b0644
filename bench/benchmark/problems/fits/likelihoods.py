"""Maximum likelihood in statsmodels, arch and scikit-learn, on the data that they ship."""

from typing import Any
from unittest import mock

import arch.data.nasdaq
import arch.data.sp500
import arch.univariate.base
import numpy as np
import statsmodels.api as sm
from sklearn import datasets
from sklearn.gaussian_process import GaussianProcessClassifier, GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ExpSineSquared, RationalQuadratic, WhiteKernel
from statsmodels.miscmodels.ordinal_model import OrderedModel

from .workload import Workload


def data(name: str) -> Any:
    return getattr(sm.datasets, name).load_pandas().data


def state_space(model: Any) -> Workload:
    """In statsmodels' unconstrained parameters, as its `fit` has it."""

    def objective(x: np.ndarray) -> float:
        try:
            return -float(model.loglike(x, transformed=False))
        except np.linalg.LinAlgError:
            return np.nan

    def judge(x: np.ndarray) -> float:
        """At a variance of 0, statsmodels reports a log-likelihood of 0: a false optimum."""
        return objective(x) or np.inf

    start = np.asarray(model.untransform_params(model.start_params))
    return Workload(objective, start, judge=judge)


def arma_sunspots() -> Workload:
    return state_space(sm.tsa.SARIMAX(data("sunspots").SUNACTIVITY, order=(2, 0, 1), trend="c"))


def sarima_el_nino() -> Workload:
    months = data("elnino").to_numpy()[:12, 1:].ravel()
    orders = {"order": (1, 0, 1), "seasonal_order": (0, 1, 1, 12)}
    return state_space(sm.tsa.SARIMAX(months, simple_differencing=True, **orders))


def local_level_nile() -> Workload:
    return state_space(sm.tsa.UnobservedComponents(data("nile").volume, "llevel"))


def growth(*series: str) -> Any:
    return 100 * np.log(data("macrodata")[list(series)]).diff().dropna()


def varma_growth() -> Workload:
    return state_space(sm.tsa.VARMAX(growth("realgdp", "realcons"), order=(1, 1)))


def factor_growth() -> Workload:
    series = growth("realgdp", "realcons", "realinv", "realdpi")
    return state_space(sm.tsa.DynamicFactor(series - series.mean(), k_factors=1, factor_order=2))


def cycle_unemployment() -> Workload:
    cycle = {"cycle": True, "stochastic_cycle": True, "damped_cycle": True}
    return state_space(sm.tsa.UnobservedComponents(data("macrodata").unemp, "rwalk", **cycle))


def switching_inflation() -> Workload:
    inflation = data("macrodata").infl.to_numpy()[1:]
    return state_space(sm.tsa.MarkovRegression(inflation, k_regimes=2, switching_variance=True))


def probit_grades() -> Workload:
    grades = data("spector")
    model = sm.Probit(grades.GRADE, sm.add_constant(grades[["GPA", "TUCE", "PSI"]]))
    return Workload(lambda x: -float(model.loglike(x)), np.zeros(4))


def ordered_logit_parties() -> Workload:
    voters = data("anes96")
    model = OrderedModel(voters.PID, voters[["selfLR", "age", "educ", "income"]], distr="logit")
    return Workload(lambda x: -float(model.loglike(x)), np.asarray(model.start_params))


def volatility(index: Any, **model: Any) -> Workload:
    """Takes what arch hands to SLSQP, without its linear constraints."""
    returns = 100 * index.load()["Adj Close"].pct_change().dropna()
    base = arch.univariate.base
    with mock.patch.object(base, "minimize", wraps=base.minimize) as minimize:
        arch.arch_model(returns, **model).fit(disp="off")
    (objective, start), given = minimize.call_args
    return Workload(lambda x: objective(x, *given["args"]), start, *np.array(given["bounds"]).T)


def garch_sp500() -> Workload:
    return volatility(arch.data.sp500)


def egarch_sp500() -> Workload:
    return volatility(arch.data.sp500, vol="EGARCH", o=1, dist="skewt")


def gjr_nasdaq() -> Workload:
    return volatility(arch.data.nasdaq, mean="AR", lags=1, o=1, dist="t")


def gaussian_process(model: Any, x: np.ndarray, y: np.ndarray) -> Workload:
    likelihood, kernel = model.fit(x, y).log_marginal_likelihood, model.kernel
    return Workload(lambda theta: -float(likelihood(theta)), kernel.theta, *kernel.bounds.T)


def regressor(kernel: Any) -> Any:
    return GaussianProcessRegressor(kernel, optimizer=None, normalize_y=True)


def gp_diabetes() -> Workload:
    x, y = datasets.load_diabetes(return_X_y=True)
    kernel = 1.0 * RBF(np.ones(10)) + WhiteKernel()
    return gaussian_process(regressor(kernel), (x / x.std(axis=0))[:120], y[:120])


def gp_mauna_loa() -> Workload:
    """A trend, a yearly season and irregularities, on the last eight years' monthly means."""
    co2 = data("co2").co2.resample("MS").mean().to_numpy()[-96:]
    season = 1.0 * RBF(100.0) * ExpSineSquared(periodicity=1.0, periodicity_bounds="fixed")
    kernel = 1.0 * RBF(50.0) + season + 0.1 * RationalQuadratic() + WhiteKernel(0.01)
    return gaussian_process(regressor(kernel), np.arange(len(co2))[:, None] / 12, co2)


def gp_iris() -> Workload:
    x, species = datasets.load_iris(return_X_y=True)
    model = GaussianProcessClassifier(1.0 * RBF(np.ones(4)), optimizer=None)
    return gaussian_process(model, x[species > 0], species[species > 0])
