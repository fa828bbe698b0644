"""The workloads by name. Importing this module takes seconds, for the clients' sake."""

from functools import partial

from . import circuits, likelihoods, odes
from .workload import Catalogue

SHOTS = 1024

TUNED_ON: Catalogue = {
    "ARMA, sunspots": likelihoods.arma_sunspots,
    "SARIMA, El Niño": likelihoods.sarima_el_nino,
    "local level, Nile": likelihoods.local_level_nile,
    "VARMA, US growth": likelihoods.varma_growth,
    "GARCH, S&P 500": likelihoods.garch_sp500,
    "EGARCH, S&P 500": likelihoods.egarch_sp500,
    "Gaussian process, diabetes": likelihoods.gp_diabetes,
    "ODE, hare and lynx": odes.hare_and_lynx,
    "circuit, Ising chain": circuits.ising,
}
HELD_OUT: Catalogue = {
    "dynamic factor, US growth": likelihoods.factor_growth,
    "trend and cycle, unemployment": likelihoods.cycle_unemployment,
    "Markov switching, inflation": likelihoods.switching_inflation,
    "probit, grades": likelihoods.probit_grades,
    "ordered logit, parties": likelihoods.ordered_logit_parties,
    "GJR-GARCH, NASDAQ": likelihoods.gjr_nasdaq,
    "Gaussian process, Mauna Loa": likelihoods.gp_mauna_loa,
    "Gaussian process, iris": likelihoods.gp_iris,
    "ODE, influenza": odes.influenza,
    "ODE, α-pinene": odes.pinene,
    "circuit, MaxCut": circuits.max_cut,
}
SAMPLED: Catalogue = {
    f"circuit with shots, start {seed + 1}": partial(circuits.ising, SHOTS, seed)
    for seed in range(3)
}
