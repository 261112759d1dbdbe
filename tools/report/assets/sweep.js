// The page of a sweep.

function measureTitle(tableName, measure) {
    if (measure.endsWith("throughput")) {
        return `${titleOf(measure)} (${tableName === "key_requests" ? "keys" : "pairs"}/s)`;
    }
    if (measure === "delivered") return `${tableName === "key_requests" ? "keys" : "pairs"} delivered`;
    if (tableName !== "switch" && measure === "fidelity") return "estimated fidelity";
    if (/^(request|start|end|served|finish)_time$/.test(measure)) return `${titleOf(measure)} (ps)`;
    if (measure.endsWith("_rate") && tableName === "sessions") return `${titleOf(measure)} (bits/s)`;
    return measure === "qber" ? "QBER" : titleOf(measure);
}

/** The columns of one `--vary` move in step, and so make one dimension. The first stands for them on an axis. */
function sweepDimensions(sweep) {
    return [...groupBy(sweep.axes, (column) => column.axis).values()].map((columns) => {
        const [{ name, numbers, unit }] = columns;
        const title = `${name}${unit ? ` (${unit})` : ""}${
            columns.length > 1 ? `, with ${columns.length - 1} more` : ""
        }`;
        const nameOf = (row) => [...new Set(columns.map((column) => String(row[column.name])))].join("; ");
        return dimension(title, sweep.points, nameOf, (row) => (numbers ? row[numbers] : null));
    });
}

function showEstimates(article, sweep) {
    const part = section(article, "Estimates");
    const views = [
        ...groupBy(
            sweep.estimates,
            (row) => `${titleOf(row.table)}: ${row.item === "all" ? "the whole network" : "one by one"}`,
        ),
    ];
    if (sweep.estimates.every((row) => row.mean === null)) return note(part, "No run has given a value.");
    const seeds = sweep.runs.length / sweep.points.length;
    add(
        part,
        "p",
        `Means over ${counted(seeds, "seed")}, with ${percent(sweep.confidence)} confidence intervals. A hollow mark ` +
            "has fewer values than seeds, and a mean of one value has no interval.",
    );
    const controls = add(part, "div", null, "controls");
    const body = add(part, "div");
    const show = (index) => {
        const rows = views[index][1];
        const items = dimension("item", rows, (row) => (row.from ? `${row.item}: ${row.from} → ${row.to}` : row.item));
        const read = (row) => ({
            y: finiteOrNull(row.mean),
            low: finiteOrNull(row.low),
            high: finiteOrNull(row.high),
            hollow: row.n < seeds,
        });
        const measures = [...groupBy(rows, (row) => row.measure)]
            .filter(([, group]) => group.some((row) => row.mean !== null))
            .map(([measure, group]) => ({ title: measureTitle(rows[0].table, measure), rows: group, read }));
        empty(body);
        const isOneValue = ({ rows: all }) =>
            all.every((row) => ["mean", "low", "high", "n"].every((field) => row[field] === all[0][field]));
        const fewer = (row) => (row.n < seeds ? `, from ${counted(row.n, "seed")}` : "");
        // A point without a finished run has no rows.
        const suffix = (all) => {
            const points = new Set(all.map((row) => row.point)).size;
            if (points < sweep.points.length) return `, at ${number(points)} of ${number(sweep.points.length)} points`;
            return points > 1 ? ", at every point" : "";
        };
        facts(
            body,
            measures.filter(isOneValue).map((
                { title, rows: all },
            ) => [title + suffix(all), withInterval(read(all[0])) + fewer(all[0])]),
        );
        const varying = measures.filter((measure) => !isOneValue(measure));
        if (varying.length > 0) explore(body, [...sweepDimensions(sweep), items], varying);
    };
    const first = Math.max(0, views.findIndex(([, rows]) => rows[0].item === "all"));
    if (views.length > 1) chooser(controls, "Show", views.map(([name]) => name), first, show);
    show(first);
}

function showSweep(article, sweep) {
    const count = (status) => sweep.runs.filter((run) => run.status === status).length;
    if (!sweep.complete) {
        alarm(
            article,
            "Incomplete sweep",
            `Of ${counted(sweep.runs.length, "run")}, ${number(count("failed"))} failed and ` +
                `${number(count("missing"))} are missing. The estimates may lean towards the runs that finished.`,
        );
    }
    doubtsAndWarnings(article, sweep.doubts, sweep.warnings);
    const doubted = sum(sweep.points, (point) => point.doubted);
    headline(article, [["points", sweep.points.length], ["seeds", sweep.runs.length / sweep.points.length], [
        "runs finished",
        `${number(count("finished"))} of ${number(sweep.runs.length)}`,
    ], ...(doubted > 0 ? [["runs in doubt", doubted]] : [])]);
    showEstimates(article, sweep);
    const part = section(article, "Tables");
    const columns = Object.fromEntries(
        sweep.axes.flatMap(({ name, numbers }) => [name, numbers]).map((title) => [title, { title }]),
    );
    table(part, "Estimates", sweep.estimates, { columns });
    table(part, "Points", sweep.points, { columns, folded: doubted === 0 });
    table(part, "Runs", sweep.runs, { columns, folded: sweep.complete });
    facts(section(article, "How it was run"), [...fieldsOf(sweep, ["seeds"]), ...fieldsOf(sweep.options)]);
}
