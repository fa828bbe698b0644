"""Ground states in physics and chemistry."""

from typing import Any

import numpy as np

from ..fits.workload import Workload


def heisenberg_circuit() -> Workload:
    """The energy of an XXZ chain of 8 qubits, after four layers of exchange gates on singlets."""
    index = np.arange(256)
    differ = [((index >> q) ^ (index >> q + 1)) & 1 for q in range(7)]
    swap = [index ^ (3 << q) * differ[q] for q in range(7)]
    singlets: np.ndarray = np.ones(1, dtype=complex)
    for _ in range(4):
        singlets = np.kron(singlets, np.array([0, 1, -1, 0]) / np.sqrt(2))
    couplings = np.random.default_rng(14).uniform(0.8, 1.2, 7)
    order = [1, 3, 5, 0, 2, 4, 6] * 3 + [1, 3, 5]

    def energy(angles: np.ndarray) -> Any:
        state = singlets
        for q, cos, sin in zip(order, np.cos(angles / 2), np.sin(angles / 2), strict=True):
            state = cos * state - 1j * sin * state[swap[q]]
        bonds = (
            2 * differ[q] * state[swap[q]] + 0.8 * (1 - 2 * differ[q]) * state for q in range(7)
        )
        return couplings @ [np.vdot(state, bond).real for bond in bonds]

    return Workload(energy, np.full(24, 0.1))


def lennard_jones_19() -> Workload:
    """Relaxes 19 argon atoms, in ångströms and eV, from a shaken double icosahedron."""
    turns = {k: 2 * np.pi * np.arange(5) / 5 + k * np.pi / 5 for k in (-1, 0, 1)}
    rings = [np.c_[3.3 * np.cos(t), 3.3 * np.sin(t), np.full(5, 3.4 * k)] for k, t in turns.items()]
    atoms = np.vstack([*rings, np.outer([-5.4, -1.8, 1.8, 5.4], [0, 0, 1])])
    first, second = np.triu_indices(19, 1)

    def energy(p: np.ndarray) -> Any:
        places = p.reshape(19, 3)
        sixth = (3.405**2 / ((places[first] - places[second]) ** 2).sum(1)) ** 3
        return 4 * 0.0103 * (sixth * (sixth - 1)).sum()

    return Workload(energy, atoms.ravel() + np.random.default_rng(23).normal(0, 0.15, 57))
