"""Qiskit Aer, Qulacs and qsim, each set up to run a purification study as fast as it can.

Every peer gets each CNOT already multiplied with the rotations before it and the noise after it. Aer takes that as one
superoperator. Qulacs and qsim hold the density matrix of n qubits as a vector of 2n, where it is one gate on 4: qsim
has no density matrices, and those of Qulacs apply noise as a sum over copies of the state.

Qubit i is a[i], and qubit `pairs` + i is b[i]. The first qubit of a gate is the lowest bit of its matrix's indices, and
a density matrix is stored column by column.
"""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

np: Any = importlib.import_module("numpy")

Array = Any
Angles = tuple[float, float, float]
Gate = tuple[Array, list[int]]


@dataclass(frozen=True)
class Brick:
    """A `u3` on each of two qubits, and then a CNOT from the first to the second."""

    qubits: tuple[int, int]
    angles: tuple[Angles, Angles]


@dataclass(frozen=True)
class Study:
    """Pair 0 is kept. Without `mixed`, there is no noise and the state is a ket."""

    pairs: int
    bricks: list[Brick]
    mixed: bool
    fidelities: list[float]
    gate_errors: list[float]
    damping: float = 0
    measure_error: float = 0


def u3(theta: float, phi: float, lam: float) -> Array:
    cos, sin = np.cos(theta / 2), np.sin(theta / 2)
    return np.array([[cos, -np.exp(1j * lam) * sin], [np.exp(1j * phi) * sin, np.exp(1j * (phi + lam)) * cos]])


class Matrices:
    """A study as gates on one vector, and the weights with which its entries give P and P × F."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.qubits = 2 * study.pairs
        self.vector_qubits = self.qubits * (2 if study.mixed else 1)
        self.cnot = np.eye(4)[[0, 3, 2, 1]]
        self.bell = np.array([1, 0, 0, 1]) / np.sqrt(2)
        self.starts = [self.start(fidelity) for fidelity in study.fidelities]
        unitaries = [self.cnot @ np.kron(u3(*brick.angles[1]), u3(*brick.angles[0])) for brick in study.bricks]
        ideal = [np.kron(unitary.conj(), unitary) for unitary in unitaries] if study.mixed else unitaries
        self.bodies = [self.body(ideal, error) for error in study.gate_errors]
        self.indices, self.weights = self.mixed_readout() if study.mixed else (self.agreeing(), np.ones(0))

    def placed(self, matrix: Array, qubits: tuple[int, int]) -> Gate:
        columns = [qubit + self.qubits for qubit in qubits] if self.study.mixed else []
        return matrix.astype(complex), [*qubits, *columns]

    def start(self, fidelity: float) -> list[Gate]:
        if self.study.mixed:
            werner = (4 * fidelity - 1) / 3 * np.outer(self.bell, self.bell) + (1 - fidelity) / 3 * np.eye(4)
            damping = self.study.damping
            kraus = [np.diag([1, np.sqrt(1 - damping)]), np.array([[0, np.sqrt(damping)], [0, 0]])]
            damped = sum(np.kron(a, b) @ werner @ np.kron(a, b).T for a in kraus for b in kraus)
            matrix = np.outer(np.ravel(damped), np.eye(4).ravel())
        else:
            matrix = self.cnot @ np.kron(np.eye(2), u3(np.pi / 2, 0, np.pi))
        return [self.placed(matrix, (i, self.study.pairs + i)) for i in range(self.study.pairs)]

    def body(self, ideal: list[Array], error: float) -> list[Gate]:
        if self.study.mixed:
            lost, identity = 16 * error / 15, np.eye(4).ravel()
            noise = (1 - lost) * np.eye(16) + lost / 4 * np.outer(identity, identity)
            ideal = [noise @ matrix for matrix in ideal]
        return [self.placed(matrix, brick.qubits) for matrix, brick in zip(ideal, self.study.bricks, strict=True)]

    def kept(self, a: Array, b: Array) -> Array:
        """For these outcomes of the two sides, the four basis states of the kept pair."""
        high = 1 << self.study.pairs
        return (2 * a + 2 * b * high)[:, None] + np.array([0, 1, high, high + 1])

    def agreeing(self) -> Array:
        outcomes = np.arange(1 << (self.study.pairs - 1))
        return self.kept(outcomes, outcomes).ravel()

    def mixed_readout(self) -> tuple[Array, Array]:
        measured = self.study.pairs - 1
        a, b = np.divmod(np.arange(1 << 2 * measured), 1 << measured)
        flip = 2 * self.study.measure_error * (1 - self.study.measure_error)
        differing = np.bitwise_count(a ^ b).astype(int)
        passing = flip**differing * (1 - flip) ** (measured - differing)
        states = self.kept(a, b)
        indices = states[:, [0, 1, 2, 3, 0, 3]] + (states[:, [0, 1, 2, 3, 3, 0]] << self.qubits)
        within = np.array([[1, 1, 1, 1, 0, 0], [0.5, 0, 0, 0.5, 0.5, 0.5]])
        return indices.ravel(), np.array([np.outer(passing, row).ravel() for row in within])

    def answers(self, entries: list[Array]) -> Array:
        """From the entries at `indices` for each point, its success probability and fidelity."""
        values = np.array(entries, dtype=complex)
        if self.study.mixed:
            success, good = self.weights @ values.real.T
        else:
            success = (abs(values) ** 2).sum(axis=1)
            good = (abs(values.reshape(len(values), -1, 4) @ self.bell) ** 2).sum(axis=1)
        return np.column_stack([success, good / success])


# Each of these returns the entries at `indices` for each gate error, and within that for each fidelity. It fuses gates
# on up to `fusion` qubits.


def run_aer(work: Matrices, threads: int, fusion: int) -> list[Array]:
    qiskit, aer = importlib.import_module("qiskit"), importlib.import_module("qiskit_aer")
    mixed = work.study.mixed

    def circuit_of(gates: list[Gate]) -> Any:
        circuit = qiskit.QuantumCircuit(work.qubits)
        for matrix, qubits in gates:
            if mixed:
                circuit.append(qiskit.circuit.Instruction("superop", 2, 0, [matrix]), qubits[:2])
            else:
                circuit.unitary(matrix, qubits)
        return circuit

    starts, bodies = [circuit_of(gates) for gates in work.starts], [circuit_of(gates) for gates in work.bodies]
    for body in bodies:
        if mixed:
            body.save_density_matrix(label="state")
        else:
            body.save_amplitudes(work.indices.tolist(), label="state")
    circuits = [start.compose(body, copy=False) for body in bodies for start in starts]
    simulator = aer.AerSimulator(
        method="density_matrix" if mixed else "statevector",
        precision="double",
        max_parallel_threads=threads,
        fusion_enable=fusion > 0,
        fusion_max_qubit=max(fusion, 1),
    )
    result = simulator.run(circuits, shots=1).result()
    states = [result.data(k)["state"] for k in range(len(circuits))]
    columns, rows = np.divmod(work.indices, 1 << work.qubits)
    return [state.data[rows, columns] for state in states] if mixed else states


def run_qulacs(work: Matrices, threads: int, fusion: int) -> list[Array]:
    """Takes its threads from OMP_NUM_THREADS."""
    qulacs = importlib.import_module("qulacs")

    def circuit_of(gates: list[Gate]) -> Any:
        circuit = qulacs.QuantumCircuit(work.vector_qubits)
        for matrix, qubits in gates:
            circuit.add_dense_matrix_gate(qubits, matrix)
        if fusion > 0:
            qulacs.circuit.QuantumCircuitOptimizer().optimize(circuit, fusion)
        return circuit

    def after(gates: list[Gate]) -> Any:
        state = qulacs.QuantumState(work.vector_qubits)
        circuit_of(gates).update_quantum_state(state)
        return state

    if len(work.starts) * len(work.bodies) == 1:
        state = after(work.starts[0] + work.bodies[0])
        return [[state.get_amplitude(index) for index in work.indices.tolist()]]
    starts, state = [after(gates) for gates in work.starts], after([])
    entries = []
    for body in map(circuit_of, work.bodies):
        for start in starts:
            state.load(start)
            body.update_quantum_state(state)
            entries.append(state.get_vector()[work.indices])
    return entries


def run_qsim(work: Matrices, threads: int, fusion: int) -> list[Array]:
    """Calls the compiled module, without the cost of Cirq's circuits. It has single precision only."""
    qsimcirq = importlib.import_module("qsimcirq")
    qsim = qsimcirq.qsim
    settings = qsimcirq.QSimOptions(max_fused_gate_size=max(fusion, 2), cpu_threads=threads, denormals_are_zeros=True)

    def options_for(gates: list[Gate]) -> dict[str, Any]:
        circuit = qsim.Circuit()
        circuit.num_qubits = work.vector_qubits
        for time, (matrix, qubits) in enumerate(gates):
            qsim.add_matrix_gate(time, qubits[::-1], matrix.ravel().view(float).tolist(), circuit)
        return {**settings.as_dict(), "c": circuit, "i": "", "s": 1}

    if len(work.starts) * len(work.bodies) == 1:
        state = qsim.qsim_simulate_fullstate(options_for(work.starts[0] + work.bodies[0]), 0)
        return [state.view(np.complex64)[work.indices]]
    starts = [qsim.qsim_simulate_fullstate(options_for(gates), 0) for gates in work.starts]
    return [
        qsim.qsim_simulate_fullstate(body, start).view(np.complex64)[work.indices]
        for body in map(options_for, work.bodies)
        for start in starts
    ]


@dataclass(frozen=True)
class Peer:
    name: str
    module: str
    run: Callable[[Matrices, int, int], list[Array]]
    amplitude_bytes: int
    tolerance: float
    ket_fusion: int
    mixed_fusion: int

    def solve(self, study: Study, threads: int, fusion: int | None) -> list[list[float]]:
        if fusion is None:
            fusion = self.mixed_fusion if study.mixed else self.ket_fusion
        work = Matrices(study)
        answers: list[list[float]] = work.answers(self.run(work, threads, fusion)).tolist()
        return answers


PEERS = {
    "aer": Peer("Qiskit Aer", "qiskit_aer", run_aer, 16, 1e-9, ket_fusion=3, mixed_fusion=0),
    "qulacs": Peer("Qulacs", "qulacs", run_qulacs, 16, 1e-9, ket_fusion=0, mixed_fusion=0),
    "qsim": Peer("qsim, single precision", "qsimcirq", run_qsim, 8, 1e-4, ket_fusion=3, mixed_fusion=4),
}
