// The two kinds of figure: points or lines, and bars.

/**
 * A figure with the axes `x` and `y`, and `series`. Each of those has `points` {x, y, low, high, hollow, tip}, where a
 * null y is a gap. It may have a `label`, a `colour` and other options of a dataset, be `dashed`, and have no `line`.
 */
function plot(parent, spec) {
    const drawn = (point) => Number.isFinite(point.y) && (!spec.y.log || point.y > 0) && (!spec.x.log || point.x > 0);
    const datasets = spec.series.map(
        ({ label, points, colour: given, line: joined = true, dashed, ...options }, index) => {
            const colour = given ?? colourOf(index);
            const isAlone = (k) => !(k > 0 && drawn(points[k - 1])) && !(k + 1 < points.length && drawn(points[k + 1]));
            const dense = joined && (dashed || points.length > 40);
            return {
                label: label && shortened(label, 48),
                showLine: joined,
                borderColor: colour,
                borderWidth: 1.6,
                data: points.map((point) => (drawn(point) ? point : { x: point.x, y: null })),
                backgroundColor: colour,
                borderDash: dashed ? [6, 4] : [],
                pointStyle: dashed ? "line" : markers[index % 4],
                pointRadius: dense ? points.map((_, k) => (isAlone(k) ? 1.5 : 0)) : points.length > 300 ? 1.5 : 3,
                ...(points.some((point) => point.hollow) &&
                    { pointBackgroundColor: points.map((p) => (p.hollow ? "#fff" : colour)) }),
                order: dashed ? 0 : 1,
                segment: {}, // Keeps lines out of a Path2D, which `svgOf` cannot see into.
                ...options,
            };
        },
    );
    const points = spec.series.flatMap((series) => series.points);
    const describe = ({ raw, dataset }) =>
        (raw.tip?.() ?? [
            dataset.label,
            `${spec.x.title}: ${spec.x.names?.[Math.round(raw.x)] ?? number(raw.x, 7)}`,
            `${spec.y.title}: ${number(raw.y, 6)}`,
            Number.isFinite(raw.low) && `from ${number(raw.low, 6)} to ${number(raw.high, 6)}`,
        ]).filter(Boolean).map((text) => shortened(text, 80));
    const chart = figure(parent, spec, {
        type: "scatter",
        data: { datasets },
        options: {
            interaction: { mode: "nearest", intersect: false },
            scales: {
                x: axisOf(spec.x, points.map((point) => point.x)),
                y: axisOf(spec.y, points.filter(drawn).flatMap((point) => [point.y, point.low, point.high])),
            },
            plugins: {
                tooltip: {
                    displayColors: false,
                    filter: (_, k) => k < 3,
                    callbacks: { title: () => "", label: describe },
                },
            },
        },
    });
    allowZoom(chart);
}

/** Points for `plot`, from two fields of each row. */
const pointsOf = (rows, x, y, factor = 1) => rows.map((row) => ({ x: Number(row[x]), y: scaled(row[y], factor) }));

/** Bars for `names`, along the axis `value`; `upright` ones also have an axis `across`. `series` have `values`. */
function bars(parent, spec) {
    const { names, series, stacked, across } = spec;
    const upright = Boolean(across);
    const rows = names.length * (stacked ? 1 : series.length);
    const lengths = spec.value.log
        ? series.flatMap((one) => one.values).flatMap((value) => [value, spec.value.base ?? value / 2])
        : [];
    const value = { ...axisOf(spec.value, lengths), stacked };
    const category = {
        stacked,
        grid: { display: false, borderColor: "#57606a" },
        title: { display: upright, text: across },
        ticks: { autoSkip: upright, maxRotation: 0, autoSkipPadding: 12 },
    };
    figure(parent, { height: upright ? 300 : Math.max(150, 90 + 20 * rows), ...spec }, {
        type: "bar",
        data: {
            labels: names.map((name) => shortened(name, 64)),
            datasets: series.map((one, index) => ({
                label: one.label,
                data: one.values,
                backgroundColor: one.colour ?? colourOf(index),
                maxBarThickness: 44,
                pointStyle: "rect",
                base: spec.value.base,
            })),
        },
        options: {
            indexAxis: upright ? "x" : "y",
            scales: upright ? { x: category, y: value } : { x: value, y: category },
            plugins: {
                tooltip: {
                    callbacks: { label: ({ dataset, raw }) => `${dataset.label ?? spec.value.title}: ${number(raw)}` },
                },
            },
        },
    });
}
