import datetime
import json
import pickle
import warnings
from pathlib import Path

import herald
import numpy as np
import pandas as pd
import pytest
from support import EXAMPLES, assert_same_as_csv, command, request


def test_a_file_and_a_dict_give_the_results_of_the_command(chain):
    expected = command("run chain.json --seed 7 --set formalism=density_matrix --out out --deliveries")
    for source, threads in (("chain.json", 1), (Path("chain.json"), 2), (chain, 1)):
        run = herald.run(source, seed=7, overrides={"formalism": "density_matrix"}, threads=threads, deliveries=True)
        assert run.digest == expected["digest"]
        assert run.summary.keys() == expected.keys()
        assert run.summary["scenario_hash"] == expected["scenario_hash"]
        assert len(run.tables["deliveries"]["time"]) == expected["requests"][0]["delivered"] > 0
        assert_same_as_csv(run.tables["deliveries"], "out/deliveries.csv", atol=1e-12, rtol=0)
    for name in run.tables.keys() - {"deliveries"}:
        assert_same_as_csv(run.tables[name], f"out/{name}.csv")


@pytest.mark.filterwarnings("ignore::herald.HeraldWarning")
@pytest.mark.parametrize("example", ["qkd_link.json", "switch.json"])
def test_other_families_give_the_tables_of_the_command(example):
    expected = command(f"run '{EXAMPLES / example}' --set stop_time=0.1s --out out")
    run = herald.run(EXAMPLES / example, overrides={"stop_time": "0.1s"})
    assert run.digest == expected["digest"]
    for name, table in run.tables.items():
        assert_same_as_csv(table, f"out/{name}.csv")


def test_a_link_delivers_pairs_of_its_memories_fidelity():
    link = {
        "classical_delay": "100us",
        "nodes": [{"name": name, "type": "QuantumRouter"} for name in "ab"],
        "qconnections": [{"node1": "a", "node2": "b", "distance": "1km", "attenuation": 0}],
    }
    hardware = {"formalism": "density_matrix", "defaults": {"MemoryArray": {"fidelity": 0.93}}}
    pairs = herald.run(link, hardware, request("a", "b"), deliveries=True).tables["deliveries"]
    assert len(pairs["time"]) > 10
    assert pairs["true_fidelity"] == pytest.approx(0.93, abs=1e-12)


def test_tables_have_types_and_gaps_that_pandas_understands(chain):
    late = 2**60 + 1
    chain["requests"][0].update(start_time=late, end_time=late + 10**10)
    with pytest.warns(herald.HeraldWarning, match="will be refused"):
        run = herald.run(chain, request("alice", "bob", memo_size=500), seed=2**64 - 1, deliveries=True)
    assert run.summary["seed"] == 2**64 - 1
    frame = pd.DataFrame(run.tables["requests"])
    assert frame.start_time.dtype == run.tables["deliveries"]["time"].dtype == np.int64
    assert frame.start_time[0] == late
    assert frame.approved.tolist() == [True, False]
    assert frame.reason.isna().tolist() == [True, False]
    assert frame.fidelity.dtype == np.float64
    assert frame.fidelity.isna().tolist() == [False, True]


def test_whole_numbers_with_gaps_stay_whole():
    cells = [2**62 + 1, None]
    assert pd.DataFrame({"time": herald._results.column(cells)}).time.tolist() == cells
    assert herald._results.column([2**64 - 1, 0]).tolist() == [2**64 - 1, 0]


def test_a_folder_is_written_as_by_the_command_and_never_replaced_unasked(chain):
    command("run chain.json --out theirs --deliveries")
    herald.run(chain, out=Path("-ours"), deliveries=True)
    assert {path.name for path in Path("-ours").iterdir()} == {path.name for path in Path("theirs").iterdir()}
    for name in ("requests.csv", "deliveries.csv"):
        assert Path("-ours", name).read_text() == Path("theirs", name).read_text()
    with pytest.raises(herald.InputError, match="exists already"):
        herald.run(chain, out="-ours")
    run = herald.run(chain, seed=1, out="-ours", force=True)
    assert json.loads(Path("-ours/summary.json").read_text())["digest"] == run.digest


def test_a_report_is_the_page_of_the_command(chain):
    herald.run(chain, out="out")
    command("report out")
    assert herald.report("out") == Path("out/report.html").read_text(encoding="utf-8")
    with pytest.raises(herald.InputError, match="absent"):
        herald.report("absent")


def test_values_of_numpy_pandas_and_datetime_mean_what_they_say(chain):
    expected = herald.check(chain, overrides={"requests.0.start_time": "1000000000ns"})["scenario_hash"]
    chain["defaults"]["MemoryArray"].update(fidelity=np.float32(0.96), frequency=np.int32(20000))
    chain["nodes"] = pd.DataFrame(chain["nodes"])
    chain["qconnections"] = tuple(chain["qconnections"])
    for second in (datetime.timedelta(seconds=1), pd.Timedelta("1s"), np.timedelta64(1, "s")):
        assert herald.check(chain, overrides={"requests.0.start_time": second})["scenario_hash"] == expected
    assert herald.run("chain.json", seed=np.uint8(3), threads=np.int64(1)).summary["seed"] == 3


def test_text_stays_text(chain):
    name = '<b>=1+1, "é"\n'
    scenario = json.loads(json.dumps(chain).replace('"alice"', json.dumps(name)))
    run = herald.run(
        scenario, overrides={"nodes.4.name": "7", "qconnections.3.node2": "7", "requests.0.responder": "7"}
    )
    assert run.tables["requests"]["initiator"][0] == name
    assert run.tables["requests"]["responder"][0] == "7"
    assert "&lt;b&gt;" in run._repr_html_() and "<b>" not in run._repr_html_()
    assert run.digest in repr(run) and "true_fidelity" in repr(run)
    assert repr(pickle.loads(pickle.dumps(run))) == repr(run)


@pytest.mark.parametrize("name", ["--help", "[a,b]", "<dict>", "run", "caf\udce9.json"])
def test_any_file_name_is_a_file_name(chain, name):
    Path("chain.json").rename(name)
    assert herald.check(name)["routers"] == 5


def test_check_is_that_of_the_command(chain):
    assert herald.check("chain.json") == command("check chain.json")


def test_warnings_point_at_the_caller_and_strict_refuses(chain):
    with pytest.warns(herald.HeraldWarning, match="^<dict 2>: .*stop_tme") as caught:
        herald.run(chain, {"stop_tme": 1})
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.raises(herald.InputError, match="stop_tme"):
        herald.run(chain, {"stop_tme": 1}, strict=True)


def test_the_warning_that_explains_an_error_is_not_lost(chain):
    chain["reqests"] = chain.pop("requests")
    with pytest.warns(herald.HeraldWarning, match="reqests"), pytest.raises(herald.InputError, match="to simulate$"):
        herald.run(chain)


def test_a_warning_as_an_error_stops_the_run(chain):
    chain["requests"][0]["end_time"] = "10d"
    with warnings.catch_warnings(), pytest.raises(herald.HeraldWarning):
        warnings.simplefilter("error")
        herald.run(chain, {"stop_tme": 1})


LOOP = {}
LOOP["defaults"] = LOOP


@pytest.mark.parametrize(
    ("more", "arguments", "message"),
    [
        (["absent.json"], {}, "absent.json: cannot be read"),
        (["chain.json\0"], {}, "null character"),
        ([["chain.json"]], {}, "an argument of its own"),
        ([{"stop_time": float("nan")}], {}, "^<dict 2>: stop_time: .*NaN"),
        ([{"stop_time": object()}], {}, "^<dict 2>: a value of type object"),
        ([LOOP], {}, "contains itself"),
        ([request("alice", "nobody")], {}, "nobody"),
        ([], {"seed": -1}, r"^--seed: \"-1\" is not a whole number from 0 to \d+$"),
        ([], {"seed": 1.5}, "--seed"),
        ([], {"seed": ""}, "--seed"),
        ([], {"threads": 0}, "--threads"),
        ([], {"threads": True}, "--threads"),
        ([], {"force": True}, "--out"),
        ([], {"out": ""}, "--out"),
        ([], {"out": 3}, "needs a path"),
        ([], {"overrides": ["a=1"]}, "needs a dict"),
        ([], {"overrides": {"defaults.MemoryArray.fidelity": 2}}, "MemoryArray.fidelity"),
        ([], {"plugins": "chain.json"}, "not a shared library"),
    ],
)
def test_bad_input_is_an_input_error(chain, more, arguments, message):
    with pytest.raises(ValueError, match=message) as caught:
        herald.run(chain, *more, **arguments)
    assert caught.type is herald.InputError


def test_a_unit_or_a_mask_is_never_dropped(chain):
    class Kilometres(np.ndarray):
        unit = "km"

    def check(distance):
        return herald.check(chain, overrides={"qconnections.0.distance": distance})["scenario_hash"]

    with pytest.raises(herald.InputError, match="would lose its unit"):
        check(np.array(10.0).view(Kilometres))
    with pytest.raises(herald.InputError, match="masked entry"):
        check(np.ma.masked)
    assert check(np.ma.array(5000.0)) == check(5000)
