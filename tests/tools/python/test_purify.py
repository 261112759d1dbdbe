import inspect
import re
import subprocess

import herald
import numpy as np
import pytest
from support import EXAMPLES, assert_same_as_csv, command

HEAD = 'OPENQASM 2.0; include "qelib1.inc"; qreg a[2]; qreg b[2]; creg c[2];\n'
CHECK = HEAD + "cx a[0], a[1]; cx b[0], b[1]; measure a[1] -> c[0]; measure b[1] -> c[1];"
PHI_PLUS = np.array([1, 0, 0, 1]) / np.sqrt(2)


@pytest.mark.parametrize(
    ("flags", "arguments"),
    [
        ("--rounds 1:2 --pump --gate-error 0:0.01:3", {"rounds": range(1, 3), "pump": True, "gate_error": "0:0.01:3"}),
        ("--t1 1ms,inf --gate-time 1e-5", {"t1": ["1ms", np.inf], "gate_time": np.float32(1e-5)}),
        ("--method sampled --samples 50 --seed 4", {"method": "sampled", "samples": 50, "seed": 4}),
    ],
)
def test_a_study_has_the_digits_of_the_command(flags, arguments):
    expected = command(f"purify expedient --fidelity 0.8,0.9 {flags} --out points.csv --stages stages.csv")
    study = herald.purify("expedient", fidelity=np.array([0.8, 0.9]), threads=2, **arguments)
    assert study.summary.items() <= expected.items()
    for name in ("points", "stages"):
        assert_same_as_csv(study.tables[name], f"{name}.csv")


def test_every_parameter_of_the_command_is_a_keyword():
    usage = subprocess.run(["herald", "purify", "--help"], capture_output=True, text=True, check=True).stdout
    parameters = {flag.replace("-", "_") for flag in re.findall(r"--([\w-]+) \w+,\.\.\.", usage)}
    assert len(parameters) == 14
    assert parameters <= inspect.signature(herald.purify).parameters.keys()


def test_bbpssw_follows_the_recurrence_of_its_paper():
    f = np.linspace(0.5, 1, 20_000)
    points = herald.purify("bbpssw", fidelity=f, threads=3).tables["points"]
    e = (1 - f) / 3
    success = f**2 + 2 * f * e + 5 * e**2
    np.testing.assert_array_equal(points["input_fidelity"], f)
    np.testing.assert_allclose(points["success_probability"], success, atol=1e-14)
    np.testing.assert_allclose(points["fidelity"], (f**2 + e**2) / success, atol=1e-14)


def test_a_state_is_that_of_the_closed_form():
    """Bilateral CNOTs and agreeing outcomes take r(i, j) to r(i, j) (r(i, j) + r(3 - i, 3 - j))."""
    random = np.random.default_rng(1)
    root = random.normal(size=(4, 4)) + 1j * random.normal(size=(4, 4))
    state = root @ root.conj().T / np.linalg.norm(root) ** 2
    noise = np.linalg.qr(random.normal(size=(8, 4)) + 1j * random.normal(size=(8, 4)))[0].reshape(2, 4, 4)
    study = herald.purify(CHECK, state=state, kraus={"input": noise}, rounds=[1, 2], states=True)

    expected = sum(operator @ state @ operator.conj().T for operator in noise)
    for point in range(2):
        expected = expected * (expected + expected[::-1, ::-1])
        expected /= expected.trace()
        np.testing.assert_allclose(study.states[point], expected, atol=1e-13)
        assert study.tables["points"]["fidelity"][point] == pytest.approx((PHI_PLUS @ expected @ PHI_PLUS).real)


def test_asking_for_states_changes_no_result_beyond_rounding():
    arguments = {"fidelity": [0.7, 0.9], "damping": 0.05, "gate_error": 0.01}
    plain, full = (herald.purify("stringent", states=states, **arguments) for states in (False, True))
    for name, values in plain.tables["points"].items():
        np.testing.assert_allclose(full.tables["points"][name], values, rtol=1e-12)
    np.testing.assert_allclose(full.states @ PHI_PLUS @ PHI_PLUS, plain.tables["points"]["fidelity"], rtol=1e-12)
    assert not hasattr(plain, "states")


def test_what_never_succeeds_has_no_fidelity_and_no_state():
    with pytest.warns(herald.HeraldWarning, match="does not keep perfect pairs"):
        study = herald.purify(CHECK.replace("cx b", "x a[1]; cx b"), fidelity=[1, 0.9], states=True)
    points = study.tables["points"]
    assert (points["success_probability"][0], points["raw_pairs"][0]) == (0, np.inf)
    assert np.isnan(points["fidelity"]).tolist() == np.isnan(study.states).all(axis=(1, 2)).tolist() == [True, False]


def test_circuits_and_matrices_come_from_files_too():
    circuit, state, kraus = (
        EXAMPLES / name for name in ("bit_and_phase.qasm", "purify/state.json", "purify/kraus.json")
    )
    expected = command(f"purify '{circuit}' --state '{state}' --kraus '{kraus}'")["fidelity"]
    for protocol in (circuit, str(circuit), circuit.read_text()):
        assert herald.purify(protocol, state=state, kraus=str(kraus)).tables["points"]["fidelity"] == [expected]


def test_a_seed_for_an_exact_study_is_a_warning():
    with pytest.warns(herald.HeraldWarning, match="this study is exact"):
        herald.purify("dejmps", seed=1)


def test_a_grid_that_cannot_be_held_fails_at_once():
    with pytest.raises(MemoryError):
        herald.purify("dejmps", fidelity="0.5:1:1e4", gate_error="0:1:1e4", damping="0:1:1e4")


@pytest.mark.parametrize(
    ("protocol", "arguments", "message"),
    [
        ("dejmp", {}, 'did you mean "dejmps"'),
        (HEAD + "nonsense a[0];", {}, "^<circuit>:2:1"),
        ("dejmps", {"fidelity": 1.1}, "--fidelity"),
        ("dejmps", {"fidelity": [0.9, np.nan]}, "--fidelity.*NaN"),
        ("dejmps", {"fidelity": []}, "one or more"),
        ("dejmps", {"fidelity": np.eye(2)}, "flat list"),
        ("dejmps", {"fidelity": 0.9, "state": np.eye(4) / 4}, "excludes"),
        ("dejmps", {"state": np.eye(4)}, "^<state>: .*trace"),
        ("dejmps", {"state": np.full((4, 4), np.nan)}, "finite"),
        ("dejmps", {"kraus": {"input": [np.eye(2) / 2]}}, "^<kraus>: "),
        ("dejmps", {"kraus": {"input": np.diag([1, 1j])}}, "a list of matrices"),
        ("dejmps", {"fidelity": 0.9 + 0j}, "is complex"),
        ("dejmps", {"pump": True}, "--rounds"),
        ("dejmps", {"method": "sampled", "states": True}, "only an exact study"),
        (HEAD + "cx a[0], a[1];", {"states": True}, "keeps one pair"),
    ],
)
def test_a_bad_study_is_an_input_error(protocol, arguments, message):
    with pytest.raises(herald.InputError, match=message):
        herald.purify(protocol, **arguments)
