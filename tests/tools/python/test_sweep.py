import herald
import numpy as np
import pandas as pd
import pytest
from support import assert_same_as_csv, command

EFFICIENCY = "defaults.MemoryArray.efficiency"


def test_a_sweep_has_the_tables_of_the_command(chain):
    command(f"sweep chain.json --vary {EFFICIENCY}=0.5,0.75 --seeds 3 --out out")
    sweep = herald.sweep(chain, vary={EFFICIENCY: np.array([0.5, 0.75])}, seeds=3, threads=2, values=True)
    assert sweep.summary["complete"]
    for name in ("estimates", "points", "runs", "values"):
        assert_same_as_csv(sweep.tables[name], f"out/{name}.csv")


def test_each_run_is_that_of_its_seed_and_values(chain):
    paths = ("qconnections.0.distance", EFFICIENCY)
    steps = [("5km", 0.5), ("20km", 0.9)]
    seeds = [3, 2**64 - 1]
    runs = herald.sweep(chain, vary={paths: steps}, seeds=seeds).tables["runs"]
    assert runs["seed"].tolist() == seeds * 2
    alone = [
        herald.run(chain, seed=seed, overrides=dict(zip(paths, step, strict=True))) for step in steps for seed in seeds
    ]
    assert runs["digest"].tolist() == [run.digest for run in alone]


def test_one_seed_is_not_a_count_and_has_no_interval(chain):
    with pytest.warns(herald.HeraldWarning, match="one seed"):
        sweep = herald.sweep(chain, vary={EFFICIENCY: "0.5:0.7:2"}, seeds=[5])
    assert sweep.tables["runs"]["seed"].tolist() == [5, 5]
    assert pd.DataFrame(sweep.tables["estimates"]).low.isna().all()


def test_a_folder_keeps_the_runs(chain):
    first, again = (herald.sweep(chain, seeds=range(2), out="out") for _ in range(2))
    assert again.tables["timing"]["seconds"].tolist() == first.tables["timing"]["seconds"].tolist()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"vary": {EFFICIENCY: []}}, "one or more"),
        ({"vary": {EFFICIENCY: 0.5}}, "needs a list"),
        ({"vary": {EFFICIENCY: [0.5, 2]}}, "efficiency"),
        ({"vary": {("a", "b"): [(1, 2), (3,)]}}, "2 values for each step"),
        ({"seeds": []}, "seeds"),
        ({"seeds": 0}, "seeds"),
    ],
)
def test_a_bad_sweep_is_an_input_error(chain, arguments, message):
    with pytest.raises(herald.InputError, match=message):
        herald.sweep(chain, **arguments)
