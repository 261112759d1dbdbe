// The pages of the benchmarks, the queueing model of a switch, and the virtual time horizon.

/** Every list of objects in a result, for those who want the figures. */
function showTables(article, result) {
    const lists = Object.entries(result).filter(([, value]) => Array.isArray(value) && value[0] instanceof Object);
    const part = lists.length > 0 && section(article, "Tables");
    lists.forEach(([name, rows], index) => table(part, titleOf(name), rows, { folded: index > 0 }));
}

function showQsm(article, bench) {
    facts(article, fieldsOf(bench));
    const caseOf = (row) =>
        [
            titleOf(row.formalism),
            row.qubits && counted(row.qubits, "qubit"),
            row.batch && `batch ${number(row.batch)}`,
            row.clients > 1 && counted(row.clients, "client"),
            !row.memoize && "no cache",
        ].filter(Boolean).join(", ");
    const cases = [...groupBy(bench.rows, caseOf).keys()];
    const paths = [...groupBy(bench.rows, (row) => `${titleOf(row.path)} (${row.backend})`)];
    const part = section(article, "Speed");
    bars(part, {
        title: "Throughput",
        wide: true,
        height: 110 + 36 * cases.length,
        names: cases,
        value: { title: "operations a second", log: true },
        series: paths.map(([label, rows]) => ({
            label,
            values: cases.map((name) => rows.find((row) => caseOf(row) === name)?.operations_per_s ?? null),
        })),
    });
    const plain = (row) =>
        row.batch && row.memoize && row.clients === 1 && row.qubits === bench.rows[0].qubits &&
        row.formalism === bench.rows[0].formalism;
    const byBatch = paths.map(([label, rows]) => [label, rows.filter(plain).sort((a, b) => a.batch - b.batch)]);
    if (byBatch.some(([, rows]) => rows.length > 1)) {
        plot(part, {
            title: "Latency of a window",
            x: { title: "swaps in a window", log: true },
            y: { title: "latency (µs)", log: true },
            series: byBatch.map(([label, rows]) => ({
                label,
                points: rows.map((row) => ({
                    x: row.batch,
                    y: row.latency_p50_s * 1e6,
                    low: row.latency_p50_s * 1e6,
                    high: row.latency_p99_s * 1e6,
                })),
            })),
            caption: `The median, with a bar up to the 99th percentile; ${titleOf(bench.rows[0].formalism)}, ${
                counted(bench.rows[0].qubits, "qubit")
            }.`,
        });
    }
    if (bench.effects?.length) {
        const nameOf = ({ feature, on }) =>
            [feature, bench.rows[on] && `${titleOf(bench.rows[on].path)}, batch ${number(bench.rows[on].batch)}`]
                .filter(Boolean).join(": ");
        bars(part, {
            title: "What each feature gains",
            height: 300,
            names: bench.effects.map(nameOf),
            value: { title: "rate with it over rate without", log: true, base: 1 },
            series: [{ values: bench.effects.map((effect) => effect.ratio) }],
        });
    }
    showTables(article, bench);
}

function showScaling(article, bench) {
    const rows = bench.strong ?? bench.weak ?? [];
    note(
        article,
        "Lines and bars are projected from a run on one core, not measured. " +
            (bench.measured.length
                ? "Only the marks called measured are real runs."
                : "No real parallel run was made."),
    );
    if (bench.recommended_ranks) {
        headline(article, [["ranks to ask for", bench.recommended_ranks], ["partition", bench.recommended_partition]]);
    }
    facts(article, fieldsOf(bench, ["recommended_ranks", "recommended_partition"]));
    const part = section(article, bench.weak ? "Weak scaling" : "Strong scaling");
    const x = { title: "ranks", log: true, ticks: rows.map((row) => row.ranks) };
    const ideal = { label: "ideal", colour: grey, dashed: true, points: pointsOf(rows, "ranks", "ranks") };
    const real = bench.measured.filter((row) =>
        row.partition === rows[0]?.partition && row.lookahead === rows[0].lookahead
    )
        .map((row) => ({ x: row.ranks * row.threads, y: row.speedup }));
    plot(part, {
        title: "Speed-up",
        x,
        y: { title: "speed-up", log: true },
        series: [
            { label: "projected", points: pointsOf(rows, "ranks", "speedup") },
            ...(real.length ? [{ label: "measured", line: false, pointRadius: 5, points: real }] : []),
            ideal,
        ],
    });
    bars(part, {
        title: "Where the time goes",
        stacked: true,
        across: "ranks",
        names: rows.map((row) => row.ranks),
        value: { title: "share of the projected time (%)", max: 100 },
        series: timeParts.map(([field, label]) => ({
            label,
            values: rows.map((row) => (100 * row[field]) / row.seconds),
        })),
    });
    for (const field of ["partition", "lookahead"]) {
        const groups = [...groupBy(bench[`${field}s`] ?? [], (row) => row[field])];
        if (groups.length < 2) continue;
        plot(part, {
            title: `Speed-up by ${field}`,
            x,
            y: { title: "projected speed-up", zero: true },
            series: groups.map(([label, group]) => ({ label, points: pointsOf(group, "ranks", "speedup") })),
        });
    }
    showTables(article, bench);
}

function showCost(article, bench) {
    facts(article, fieldsOf(bench));
    const part = section(article, "The fitted model");
    const fits = ["processing", "exchange", "critical_path"];
    bars(part, {
        title: "Fit on the held-out networks",
        across: "part of a window",
        names: fits.map(titleOf),
        value: { title: "R²", max: 1 },
        series: bench.fits.map((fit) => ({ label: fit.family, values: fits.map((name) => fit[`${name}_r2`]) })),
    });
    const gains = [["cost_gain", "cost"], ["metis_gain", "metis"], ["cost_wall_gain", "cost, by the wall clock"]];
    for (const [family, rows] of groupBy(bench.gains, (row) => row.family)) {
        bars(part, {
            title: `Time saved over a random partition: ${family}`,
            across: "workers",
            names: rows.map((row) => row.workers),
            value: { title: "time saved (%)" },
            caption: "On the critical path, unless by the wall clock.",
            series: gains.map(([field, label]) => ({ label, values: rows.map((row) => scaled(row[field], 100)) })),
        });
    }
    showTables(article, bench);
}

function showSwitch(article, study) {
    warnings(article, study.warning);
    const interval = study.response_time_low === null
        ? "none"
        : `${number(study.response_time_low)} to ${number(study.response_time_high)}`;
    headline(article, [["mean response time", study.response_time], ["its 95% interval", interval], [
        "mean field",
        study.mean_field_response_time,
    ], ["utilization", number(study.utilization, 4)]]);
    const part = section(article, "Beside the mean field");
    const both = (
        rows,
        x,
        y,
        line,
    ) => [{ label: "simulated", line, points: pointsOf(rows, x, y) }, {
        label: "mean field",
        dashed: true,
        points: pointsOf(rows, x, `mean_field_${y}`),
    }];
    plot(part, {
        title: "Queue lengths",
        x: { title: "requests in a queue", whole: true },
        y: { title: "share of queues", log: true },
        series: both(study.queue_lengths, "length", "share", false),
    });
    const shares = ["50", "90", "99", "99.9"];
    bars(part, {
        title: "Response times",
        across: "percentile",
        names: shares,
        value: { title: "response time (1 / unit of the rates)" },
        series: [{ values: shares.map((share) => study[`response_time_p${share.replace(".", "")}`]) }],
    });
    for (const field of study.trajectory ? ["mean_queue_length", "utilization"] : []) {
        plot(part, {
            title: `From the empty start: ${titleOf(field)}`,
            x: { title: "time (1 / unit of the rates)", zero: true },
            y: { title: titleOf(field), zero: true },
            series: both(study.trajectory, "time", field, true),
        });
    }
    facts(section(article, "All figures"), fieldsOf(study));
    showTables(article, study);
}

function showHorizon(article, study) {
    if (!study.settled) warnings(article, "The warm-up was short, so the width may still have been growing.");
    const withError = (field) =>
        number(study[field]) + (study[`${field}_error`] ? ` ± ${number(study[`${field}_error`], 2)}` : "");
    headline(article, [["utilization", withError("utilization")], ["width squared", withError("width_squared")]]);
    facts(article, fieldsOf(study));
    if (!study.structure_factor) return note(article, "With --structure-factor, the page has a figure of S(k).");
    plot(section(article, "Roughness"), {
        title: "Structure factor",
        x: { title: "wave number k (radians per site)", log: true },
        y: { title: "S(k)", log: true },
        series: [{ points: pointsOf(study.structure_factor, "k", "s") }],
    });
    showTables(article, study);
}
