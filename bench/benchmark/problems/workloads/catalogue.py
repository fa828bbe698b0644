"""The jobs with their minima, which come from tight runs of several solvers."""

from collections.abc import Callable

from ..fits.workload import Workload
from . import constrained, energies, likelihoods, squares

Jobs = dict[Callable[[], Workload], float]

SMALL: Jobs = {
    squares.oral_two_compartment: 0.0182594824405,
    squares.svensson_bonds: 0.00892026910384,
    squares.impedance_circuit: 20.8547595691,
    squares.holt_winters_co2: 13.9919725986,
    likelihoods.tobit_affairs: 1918.81563424,
}
LARGE: Jobs = {
    squares.chromatogram: 1860.43045295,
    energies.heisenberg_circuit: -13.6327233037,
    likelihoods.reml_repeated_measures: 2445.91817736,
    squares.forward_curve_spline: 15.9365333891,
    likelihoods.multinomial_parties: 1461.92274725,
    energies.lennard_jones_19: -0.74839575928,
    likelihoods.item_response: 8634.75968184,
    squares.camera_calibration: 62.4432706187,
}
CONSTRAINED: Jobs = {
    constrained.stock_mixture: 671.626392322,
    constrained.interval_censored_onset: 116.709267038,
    constrained.pid_tuning: 3.0437656652,
    constrained.flood_profile_limit: -1206.34492921,
    constrained.robot_path: 7.8111067617,
}
