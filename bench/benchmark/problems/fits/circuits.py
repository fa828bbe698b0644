"""Variational quantum circuits, simulated on their state vectors."""

from functools import partial

import numpy as np

from .workload import Workload

QUBITS, LAYERS = 4, 3  # of the Ising circuit
PETERSEN = [e for i in range(5) for e in ((i, (i + 1) % 5), (i, i + 5), (i + 5, (i + 2) % 5 + 5))]


def basis(qubits: int) -> np.ndarray:
    """The bits of each basis state."""
    return np.asarray((np.arange(2**qubits)[:, None] >> np.arange(qubits)) & 1)


def on_next_qubit(gate: np.ndarray, state: np.ndarray) -> np.ndarray:
    """Applies a gate to the first qubit, which then becomes the last."""
    return np.asarray((gate @ state.reshape(2, -1)).T.ravel())


def ising(shots: int = 0, seed: int = 0) -> Workload:
    """The energy of an Ising chain in a transverse field, after layers of RY and CZ gates."""
    random, bits = np.random.default_rng(seed), basis(QUBITS)
    spins = 1 - 2 * bits
    coupling, field = -(spins[:, :-1] * spins[:, 1:]).sum(axis=1), -spins.sum(axis=1)
    entangler = (-1.0) ** (bits[:, :-1] * bits[:, 1:]).sum(axis=1)
    hadamard = (-1.0) ** (bits @ bits.T) / np.sqrt(len(bits))

    def prepare(angles: np.ndarray) -> np.ndarray:
        state: np.ndarray = np.eye(len(bits))[0]
        for halves in angles.reshape(LAYERS, QUBITS) / 2:
            state = state * entangler
            for cos, sin in zip(np.cos(halves), np.sin(halves), strict=True):
                state = on_next_qubit(np.array([[cos, -sin], [sin, cos]]), state)
        return state

    def energy(shots: int, angles: np.ndarray) -> float:
        state = prepare(angles)
        shares = [state**2, (hadamard @ state) ** 2]
        if shots:
            shares = [random.multinomial(shots, share / share.sum()) / shots for share in shares]
        return float(shares[0] @ coupling + shares[1] @ field)

    start = random.uniform(-np.pi, np.pi, LAYERS * QUBITS)
    return Workload(partial(energy, shots), start, judge=partial(energy, 0))


def max_cut(layers: int = 3) -> Workload:
    """Minus the expected cut of the Petersen graph under QAOA, from a linear ramp of angles."""
    bits = basis(10)
    cut = np.sum([bits[:, i] != bits[:, j] for i, j in PETERSEN], axis=0)

    def objective(angles: np.ndarray) -> float:
        state = np.full(len(bits), len(bits) ** -0.5, dtype=complex)
        for phase, mixing in angles.reshape(layers, 2):
            state = state * np.exp(-1j * phase * cut)
            cos, sin = np.cos(mixing), -1j * np.sin(mixing)
            for _ in bits.T:
                state = on_next_qubit(np.array([[cos, sin], [sin, cos]]), state)
        return -float(abs(state) ** 2 @ cut)

    ramp = (np.arange(layers) + 0.5) / layers
    return Workload(objective, np.column_stack([ramp, 1 - ramp]).ravel())
