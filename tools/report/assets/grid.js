// Results over a grid of parameters, as lines or as a map, for sweeps and purification studies.

const mostLines = 8;

/**
 * A direction of the grid. `nameOf` gives a row's value as text, and `numberOf`, if there is one, as a number.
 * The dimension is `numeric` if all of those are finite and differ.
 */
function dimension(title, rows, nameOf, numberOf = () => NaN) {
    const values = [...groupBy(rows, nameOf)].map(([name, [row]]) => ({ name, number: Number(numberOf(row) ?? NaN) }));
    const numbers = values.map((value) => value.number);
    const numeric = numbers.every(Number.isFinite) && new Set(numbers).size === numbers.length;
    if (numeric) values.sort((a, b) => a.number - b.number);
    const places = new Map(values.map((value, place) => [value.name, place]));
    const [low, high] = extent(numbers);
    const middle = values[Math.floor((values.length - 1) / 2)]?.number;
    return {
        title,
        values,
        numeric,
        placeOf: (row) => places.get(nameOf(row)),
        log: numeric && low > 0 && high >= 20 * low && values.length > 2 && middle < high / 4,
        whole: numbers.every(Number.isInteger),
    };
}

const axisFor = (dim, log) =>
    dim.numeric
        ? { title: dim.title, log, whole: dim.whole }
        : { title: dim.title, names: dim.values.map((value) => value.name) };
const positionOn = (dim, place) => (dim.numeric ? dim.values[place].number : place);

function drawLines(parent, measure, rows, { across, second, logX, logY, where }) {
    const count = second?.values.length ?? 1;
    const lines = Math.min(count, mostLines);
    const byLine = groupBy(rows, (row) => second?.placeOf(row) ?? 0);
    const series = Array.from({ length: lines }, (_, index) => {
        const place = lines > 1 ? Math.round((index * (count - 1)) / (lines - 1)) : 0;
        const aside = across.numeric ? 0 : (0.4 * (index - (lines - 1) / 2)) / lines;
        const points = (byLine.get(place) ?? []).map((row) => ({
            x: positionOn(across, across.placeOf(row)) + aside,
            ...measure.read(row),
        }));
        return { label: second?.values[place].name, line: across.numeric, points: points.sort((a, b) => a.x - b.x) };
    });
    if (measure.unchangedAlong === across && across.numeric) {
        series.push({
            label: "no gain",
            colour: grey,
            dashed: true,
            points: across.values.map(({ number: x }) => ({ x, y: x })),
        });
    }
    const lost = logY && series.some((one) => one.points.some((point) => point.y !== null && point.y <= 0));
    plot(parent, {
        title: measure.title,
        x: axisFor(across, logX),
        y: { title: measure.title, log: logY },
        series,
        legend: second?.title,
        height: second ? 350 : 300,
        caption: [
            where,
            count > lines && `${lines} of the ${number(count)} lines; the map has all.`,
            lost && "Values that are not positive are left out.",
        ].filter(Boolean).join(" "),
    });
}

/** The borders of a dimension's cells, half way between its values. */
function bordersOf(dim, log) {
    const [to, from] = log && dim.numeric ? [Math.log, Math.exp] : [(value) => value, (value) => value];
    const centres = dim.values.map((_, place) => to(positionOn(dim, place)));
    const padded = [2 * centres[0] - centres[1], ...centres, 2 * centres.at(-1) - centres.at(-2)];
    return padded.slice(1).map((centre, k) => from((centre + padded[k]) / 2));
}

function drawMap(parent, measure, rows, { across, second, logX, logY, where }) {
    const cells = rows.map((row) => ({
        column: across.placeOf(row),
        level: second.placeOf(row),
        value: measure.read(row).y,
    }));
    const colours = colourScale(measure.title, cells.map((cell) => cell.value), logY);
    const [xs, ys] = [bordersOf(across, logX), bordersOf(second, second.log)];
    const tip = ({ column, level, value }) => () => [
        `${across.title}: ${across.values[column].name}`,
        `${second.title}: ${second.values[level].name}`,
        `${measure.title}: ${number(value, 6)}`,
    ];
    plot(parent, {
        title: measure.title,
        colours,
        height: 360,
        caption: `${where}${cells.some((cell) => cell.value === null) ? " Grey cells have no value." : ""}`,
        x: { ...axisFor(across, logX), min: xs[0], max: xs.at(-1) },
        y: { ...axisFor(second, second.log), min: ys[0], max: ys.at(-1) },
        series: [{
            line: false,
            pointRadius: 0,
            points: cells.map((cell) => ({
                x: positionOn(across, cell.column),
                y: positionOn(second, cell.level),
                tip: tip(cell),
            })),
        }],
        under({ ctx, scales: { x, y } }) {
            // Borders on whole half pixels leave no seams.
            const [lefts, bottoms] = [[xs, x], [ys, y]].map(([borders, scale]) =>
                borders.map((border) => Math.round(2 * scale.getPixelForValue(border)) / 2)
            );
            for (const { column, level, value } of cells) {
                ctx.fillStyle = colours.colour(value);
                ctx.fillRect(
                    lefts[column],
                    bottoms[level + 1],
                    lefts[column + 1] - lefts[column],
                    bottoms[level] - bottoms[level + 1],
                );
            }
        },
    });
}

/**
 * A figure for each of `measures` {title, rows, read(row) giving {y, low, high}}, with controls to choose what lies
 * across, what has a line for each value, and where the other dimensions are held. `first` may name what lies across,
 * and a dimension the place at which it is `held` at first.
 */
function explore(parent, dimensions, measures, first = null) {
    const dims = dimensions.filter((dim) => dim.values.length > 1);
    const ranked = [...dims].sort((a, b) => b.numeric - a.numeric || b.values.length - a.values.length);
    const across = (dims.includes(first) ? first : ranked[0]) ?? dimension("", [null], () => "");
    const second = ranked.find((dim) => dim !== across) ?? null;
    const view = {
        across,
        second,
        logX: across.log,
        logY: false,
        map: !first && second?.numeric && second.values.length > 12,
    };
    const held = new Map(dims.map((dim) => [dim, dim.held ?? 0]));
    const controls = add(parent, "div", null, "controls");
    const figures = add(parent, "div");

    function change(changes) {
        Object.assign(view, changes);
        const others = dims.filter((dim) => dim !== view.across);
        if (view.second === view.across) view.second = others[0] ?? null;
        const fixed = others.filter((dim) => dim !== view.second);
        const titles = (some) => some.map((dim) => dim.title);
        const asMap = view.map && view.second;
        controls.replaceChildren();
        if (dims.length > 1) {
            chooser(
                controls,
                "Across",
                titles(dims),
                dims.indexOf(view.across),
                (k) => change({ across: dims[k], logX: dims[k].log }),
            );
            chooser(
                controls,
                asMap ? "Up" : "A line for each",
                [...titles(others), "(none)"],
                [...others, null].indexOf(view.second),
                (k) => change({ second: others[k] ?? null }),
            );
        }
        for (const dim of fixed) {
            chooser(
                controls,
                `${dim.title} =`,
                dim.values.map((value) => value.name),
                held.get(dim),
                (k) => (held.set(dim, k), change({})),
            );
        }
        if (view.second) toggle(controls, "map", view.map, (map) => change({ map }));
        if (view.across.numeric && view.across.values[0].number > 0) {
            toggle(controls, "log across", view.logX, (logX) => change({ logX }));
        }
        toggle(controls, "log values", view.logY, (logY) => change({ logY }));

        empty(figures);
        const values = fixed.map((dim) => `${dim.title} = ${dim.values[held.get(dim)].name}`);
        const where = values.length > 0 ? `At ${values.join(", ")}.` : "";
        for (const measure of measures) {
            const rows = measure.rows.filter((row) => fixed.every((dim) => dim.placeOf(row) === held.get(dim)));
            (asMap ? drawMap : drawLines)(figures, measure, rows, { ...view, where });
        }
    }
    change({});
}

const finiteOrNull = (value) => (value !== null && Number.isFinite(Number(value)) ? Number(value) : null);
