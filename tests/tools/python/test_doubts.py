import herald
import pytest
from support import EXAMPLES

SHORT = {"stop_time": "50ms"}


def with_warnings(call):
    with pytest.warns(herald.HeraldWarning) as caught:
        result = call()
    return result, [str(warning.message) for warning in caught]


def test_the_doubts_of_a_run_are_warnings_and_a_field():
    run, warnings = with_warnings(lambda: herald.run(EXAMPLES / "switch.json", overrides=SHORT))
    assert run.doubts == warnings
    assert f"DOUBT: {warnings[0]}" in repr(run)


def test_the_doubts_of_a_sweep_are_folded():
    sweep, warnings = with_warnings(lambda: herald.sweep(EXAMPLES / "switch.json", overrides=SHORT, seeds=20))
    assert sweep.doubts == warnings
    assert len(warnings) < 4
    assert sweep.tables["points"]["doubted"].tolist() == [20]


def test_a_circuit_that_spoils_perfect_pairs_is_in_doubt():
    circuit = EXAMPLES.parent / "tests/data/cases/dejmps_sign_slip.qasm"
    study, warnings = with_warnings(lambda: herald.purify(circuit, fidelity=0.9))
    assert study.doubts == warnings
    assert "does not keep perfect pairs" in warnings[0]
    assert herald.purify("dejmps").doubts == []
