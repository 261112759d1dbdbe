#!/usr/bin/env python3
"""Compare herald purify with Qiskit Aer's density-matrix method, on random circuits with every kind of noise.

Needs qiskit, qiskit-aer and scipy. The noise is built here from the conventions in docs/purify.md. Each circuit runs
alone, and as one point of a sweep over its parameters, which takes another way through Herald.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from functools import reduce
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2
from qiskit.quantum_info import DensityMatrix, Kraus, Operator, Pauli, partial_trace
from qiskit_aer import AerSimulator
from qiskit_aer.noise import amplitude_damping_error, thermal_relaxation_error
from scipy.linalg import schur

Matrix = NDArray[np.complex128]

TOLERANCE = 1e-9
ONE_QUBIT = {"h": 0, "s": 0, "t": 0, "x": 0, "y": 0, "sx": 0, "rx": 1, "ry": 1, "rz": 1, "p": 1, "u": 3}
TWO_QUBIT = {"cx": 0, "cz": 0, "ch": 0, "swap": 0, "crz": 1, "cp": 1, "rxx": 1, "rzz": 1}
BELL = np.array([[1, 0, 0, 1], [0, 1, 1, 0], [0, 1, -1, 0], [1, 0, 0, -1]]) / np.sqrt(2)


@dataclass
class Case:
    circuit: QuantumCircuit
    kept: list[int]
    parameters: dict[str, float]
    state: Matrix | None
    kraus: dict[str, list[Matrix]]


def random_circuit(random: np.random.Generator, pairs: int, kept: list[int], all_live: bool) -> QuantumCircuit:
    a, b = QuantumRegister(pairs, "a"), QuantumRegister(pairs, "b")
    circuit = QuantumCircuit(a, b, ClassicalRegister(2 * pairs, "c"))
    for _ in range(int(random.integers(3, 7)) * pairs):
        gates = TWO_QUBIT if random.random() < 0.5 else ONE_QUBIT
        name = str(random.choice(list(gates)))
        on = random.choice(pairs, 2 if gates is TWO_QUBIT else 1, replace=False)
        for side in [[a], [b], [a, b], [a, b]][random.integers(4)]:
            getattr(circuit, name)(*random.uniform(-3, 3, gates[name]), *(side[int(pair)] for pair in on))
        if random.random() < 0.1:
            circuit.barrier(*(a[int(pair)] for pair in on), a[(int(on[0]) + 1) % pairs] if len(on) == 1 else b[0])
    for turn in range(2 * pairs if all_live else 0):
        circuit.cx(a[turn % pairs], a[(turn + 1) % pairs])
    for qubit in range(2 * pairs):
        if qubit % pairs not in kept:
            circuit.measure(qubit, qubit)
    return circuit


def random_matrix(random: np.random.Generator, rows: int, columns: int) -> Matrix:
    return random.normal(size=(rows, columns)) + 1j * random.normal(size=(rows, columns))


def random_channel(random: np.random.Generator, size: int) -> list[Matrix]:
    isometry, _ = np.linalg.qr(np.eye(2 * size, size) + 0.07 * random_matrix(random, 2 * size, size))
    return [isometry[:size], isometry[size:]]


def random_case(seed: int, pairs: int) -> Case:
    random = np.random.default_rng(seed)
    kept = sorted(int(pair) for pair in random.choice(pairs, 2 if seed % 3 == 2 and pairs > 2 else 1, replace=False))
    ranges = {
        "damping": (0.01, 0.1),
        "gate-error": (0.001, 0.02),
        "measure-error": (0.001, 0.05),
        "over-rotation": (-0.05, 0.05),
        "t1": (1e-4, 2e-4),
        "t2": (5e-5, 1.7e-4),
        "one-qubit-time": (1e-8, 1e-7),
        "gate-time": (1e-7, 1e-6),
        "measure-time": (1e-6, 3e-6),
    }
    state = None
    if seed % 4 == 0:
        ranges["fidelity"] = (0.8, 0.99)
    elif seed % 4 == 1:
        ranges |= dict.fromkeys(["psi-plus", "psi-minus", "phi-minus"], (0.0, 0.08))
    else:
        root = np.outer(BELL[0], BELL[0]) + 0.08 * random_matrix(random, 4, 4)
        state = root @ root.conj().T / np.sum(abs(root) ** 2)
    sizes = {"input": 2 + seed % 2 * 2, "one_qubit_gate": 2, "two_qubit_gate": 4 - seed % 2 * 2, "measurement": 2}
    return Case(
        random_circuit(random, pairs, kept, all_live=seed % 14 >= 7),
        kept,
        {name: float(f"{random.uniform(*ends):.4g}") for name, ends in ranges.items()},
        state,
        {place: random_channel(random, size) for place, size in sizes.items()},
    )


def raw_state(case: Case) -> Matrix:
    if case.state is not None:
        return case.state
    werner = (1 - case.parameters.get("fidelity", 1)) / 3
    errors = [werner + case.parameters.get(name, 0) for name in ("psi-plus", "psi-minus", "phi-minus")]
    return np.asarray(BELL.T @ np.diag([1 - sum(errors), *errors]) @ BELL, dtype=complex)


def power(unitary: Matrix, exponent: float) -> Matrix:
    triangle, vectors = schur(unitary, output="complex")
    phases = np.angle(np.diag(triangle))
    phases[phases < 1e-9 - np.pi] += 2 * np.pi
    return np.asarray(vectors @ np.diag(np.exp(1j * phases * exponent)) @ vectors.conj().T)


def noisy_circuit(case: Case) -> QuantumCircuit:
    """Pair i is qubits 2i + 1 at side a and 2i at side b, as Qiskit's last qubit is the most significant."""
    given = case.parameters
    pairs = case.circuit.num_qubits // 2
    noisy = QuantumCircuit(2 * pairs)
    free_at, touched_at = [0.0] * (2 * pairs), [0.0] * (2 * pairs)

    def apply(operators: list[Matrix], qubits: list[int]) -> None:
        for targets in [qubits[::-1]] if len(operators[0]) == 4 else [[qubit] for qubit in qubits]:
            noisy.append(Kraus(operators), targets)

    def relax(qubits: list[int], until: float) -> None:
        for qubit in qubits:
            if until > touched_at[qubit]:
                noisy.append(
                    Kraus(thermal_relaxation_error(given["t1"], given["t2"], until - touched_at[qubit])), [qubit]
                )
            touched_at[qubit] = until

    def errors(labels: list[str], chance: float) -> list[Matrix]:
        weights = [1 - chance] + [chance / (len(labels) - 1)] * (len(labels) - 1)
        return [np.sqrt(weight) * Pauli(label).to_matrix() for weight, label in zip(weights, labels, strict=True)]

    noisy.set_density_matrix(reduce(np.kron, [raw_state(case)] * pairs))
    for pair in range(pairs):
        apply(Kraus(amplitude_damping_error(given["damping"])).data, [2 * pair + 1, 2 * pair])
        apply(case.kraus["input"], [2 * pair + 1, 2 * pair])
    for step in case.circuit.data:
        numbers = [case.circuit.find_bit(qubit).index for qubit in step.qubits]
        qubits = [2 * (number % pairs) + (number < pairs) for number in numbers]
        start = max(free_at[qubit] for qubit in qubits)
        if step.name == "barrier":
            for qubit in qubits:
                free_at[qubit] = max(free_at[other] for other in qubits if other % 2 == qubit % 2)
            continue
        if step.name == "measure":
            end = start + given["measure-time"]
            relax(qubits, end)
            apply(case.kraus["measurement"], qubits)
            apply(errors(["I", "X"], given["measure-error"]), qubits)
        else:
            end = start + given["one-qubit-time" if len(qubits) == 1 else "gate-time"]
            relax(qubits, start)
            noisy.unitary(power(Operator(step.operation).data, 1 + given["over-rotation"]), qubits)
            if len(qubits) == 2:
                apply(errors([one + other for one in "IXYZ" for other in "IXYZ"], given["gate-error"]), qubits)
            apply(case.kraus["one_qubit_gate" if len(qubits) == 1 else "two_qubit_gate"], qubits)
        for qubit in qubits:
            free_at[qubit] = end
    relax([2 * pair + side for pair in case.kept for side in (0, 1)], max(free_at))
    noisy.save_density_matrix()
    return noisy


def aer_answer(case: Case) -> dict[str, float]:
    pairs = case.circuit.num_qubits // 2
    simulator = AerSimulator(method="density_matrix", max_parallel_threads=1)
    final = np.asarray(simulator.run(noisy_circuit(case), shots=1).result().data()["density_matrix"])
    agree = reduce(np.kron, [np.ones(4) if pair in case.kept else [1, 0, 0, 1] for pair in reversed(range(pairs))])
    measured = [qubit for qubit in range(2 * pairs) if qubit // 2 not in case.kept]
    state = partial_trace(DensityMatrix(final * np.outer(agree, agree)), measured).data
    probability = float(np.trace(state).real)

    def fidelity(rated: list[int]) -> float:
        parts = [np.outer(BELL[0], BELL[0]) if pair in rated else np.eye(4) for pair in reversed(case.kept)]
        return float(np.trace(reduce(np.kron, parts) @ state).real / probability)

    answer = {"success_probability": probability, "fidelity": fidelity(case.kept)}
    return answer | {f"fidelity_{pair}": fidelity([pair]) for pair in case.kept if len(case.kept) > 1}


def write_case(case: Case, folder: Path, stem: str) -> list[str]:
    """Returns the arguments that name its files."""

    def entries(matrix: Matrix) -> list[list[list[float]]]:
        return [[[entry.real, entry.imag] for entry in row] for row in matrix]

    (folder / f"{stem}.qasm").write_text(qasm2.dumps(case.circuit) + "\n")
    channels = {place: [entries(matrix) for matrix in operators] for place, operators in case.kraus.items()}
    (folder / f"{stem}_kraus.json").write_text(json.dumps(channels) + "\n")
    arguments = [f"{stem}.qasm", "--kraus", f"{stem}_kraus.json"]
    if case.state is not None:
        (folder / f"{stem}_state.json").write_text(json.dumps(entries(case.state)) + "\n")
        arguments += ["--state", f"{stem}_state.json"]
    return arguments


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("herald", type=Path)
    parser.add_argument("--circuits", type=int, default=24)
    parser.add_argument("--save", type=Path, metavar="DIR", help="keep the files and Aer's answers here")
    options = parser.parse_args()
    worst = 0.0
    answers = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.save or Path(scratch)
        for seed in range(options.circuits):
            pairs = [2, 3, 4, 5, 3, 3, 4][seed % 7]
            case = random_case(seed, pairs)
            expected = aer_answer(case)
            files = write_case(case, folder, f"random{seed}")
            alone = [f"--{name}={value}" for name, value in case.parameters.items()]
            answers.append({"arguments": " ".join(files + alone), "expected": expected})
            # Larger circuits are too slow for thousands of points, so there only a few parameters are swept.
            swept = list(case.parameters)[seed % 4 :: 4] if pairs > 3 else list(case.parameters)
            sweep = [f"--{name}={f'{0.9 * x},' if name in swept else ''}{x}" for name, x in case.parameters.items()]
            difference = 0.0
            for flags in (alone, sweep):
                command = [options.herald.resolve(), "purify", *files, *flags, "--json"]
                got = json.loads(subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE).stdout)
                difference = max(difference, *(abs(got["points"][-1][key] - x) for key, x in expected.items()))
            print(f"circuit {seed}: {pairs} pairs, {got['live_pairs']} live, off by {difference:.1e}", flush=True)
            worst = max(worst, difference)
        (folder / "answers.json").write_text(json.dumps(answers, indent=2) + "\n")
    print(f"largest difference {worst:.1e}, tolerance {TOLERANCE}")
    return 0 if worst <= TOLERANCE else 1


if __name__ == "__main__":
    sys.exit(main())
