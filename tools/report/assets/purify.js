// The page of a purification study, from its JSON, its table of points or its table of stages.

const studyResult = /^(success_probability|fidelity(_\d+)?|yield|raw_pairs)(_low|_high)?$/;
const studyTitles = new Map([
    ["fidelity", "output fidelity"],
    ["yield", "yield (pairs per raw pair)"],
    ["raw_pairs", "raw pairs per success"],
    ["t1", "T1 (s)"],
    ["t2", "T2 (s)"],
    ...["one_qubit_time", "gate_time", "measure_time"].map((f) => [f, `${titleOf(f)} (s)`]),
]);
const studyTitle = (field) => studyTitles.get(field) ?? titleOf(field);
const parametersOf = (row) =>
    Object.keys(row).filter((field) =>
        !/^(success_probability|fidelity|yield|raw_pairs|stage|step$|round$)/.test(field)
    );

/** JSON has null for a time without end. */
function studyDimensions(rows) {
    return new Map(
        parametersOf(rows[0]).map((field) => {
            const names = new Map();
            const value = (row) => Number(row[field] ?? Infinity);
            const nameOf = (row) =>
                names.get(value(row)) ?? names.set(value(row), number(value(row), 12)).get(value(row));
            return [field, dimension(studyTitle(field), rows, nameOf, value)];
        }),
    );
}

function studyMeasures(rows, dims) {
    const fields = Object.keys(rows[0]).filter((field) => studyResult.test(field) && !/_(low|high)$/.test(field));
    return fields.sort((a, b) => (b === "fidelity") - (a === "fidelity")).map((field) => ({
        title: studyTitle(field),
        rows,
        unchangedAlong: field === "fidelity" && dims.get("input_fidelity"),
        read: (row) => ({
            y: finiteOrNull(row[field]),
            low: finiteOrNull(row[`${field}_low`]),
            high: finiteOrNull(row[`${field}_high`]),
        }),
    }));
}

function showStages(article, rows) {
    const parameters = parametersOf(rows[0]);
    for (const ofPoint of groupBy(rows, (row) => parameters.map((field) => row[field]).join()).values()) {
        ofPoint.sort((a, b) => a.round - b.round).forEach((row, k) => (row.step = k + 1));
    }
    const part = section(article, "Stages");
    const dims = studyDimensions(rows);
    if (dims.has("rounds")) dims.get("rounds").held = dims.get("rounds").values.length - 1;
    const steps = dimension("stage, over all rounds", rows, (row) => String(row.step), (row) => row.step);
    explore(part, [...dims.values(), steps], studyMeasures(rows, dims), steps);
    table(part, "Stages", rows, { folded: rows.length > 15 });
}

function showPurify(article, study, tables) {
    doubtsAndWarnings(article, study.doubts, []);
    const points = study.points ?? tables.points;
    const stages = tables.stages ?? study.points?.flatMap((point) => {
        const parameters = Object.fromEntries(parametersOf(point).map((field) => [field, point[field]]));
        return point.stages.map((stage) => ({ ...parameters, ...stage }));
    });
    const rows = points ?? stages;
    const dims = studyDimensions(rows);
    const measures = studyMeasures(rows, dims);
    if (points?.length === 1) {
        headline(article, measures.map(({ title, read }) => [title, withInterval(read(points[0]))]));
    }
    const constants = [...dims.values()].filter((dim) => dim.values.length === 1).map((
        dim,
    ) => [dim.title, dim.values[0].name]);
    facts(article, [...fieldsOf(study, [...Object.keys(rows[0])]), ...constants]);
    if ("fidelity_low" in rows[0]) {
        note(
            article,
            `The results are sampled. Bars and bands are their ${
                percent(study.confidence ?? 0.95)
            } confidence intervals.`,
        );
    }
    if (points?.length > 1) {
        const part = section(article, "Points");
        explore(part, [...dims.values()], measures);
        table(part, "Points", points);
    }
    if (stages && stages.length > (points?.length ?? 0)) showStages(article, stages);
}
