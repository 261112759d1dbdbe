// Axes and colours.

/** Okabe and Ito's colours, which the colour-blind can tell apart. */
const palette = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333", "#b8ad1f"];
const grey = "#8c959f";
const markers = ["circle", "rect", "triangle", "rectRot"];
const colourOf = (index) => palette[index] ?? `hsl(${Math.round(index * 137.5) % 360}, 65%, ${35 + (index % 3) * 14}%)`;

/** From dark violet at 0 to yellow at 1, ever lighter. */
function ramp(share) {
    const stops = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
    const place = Math.max(0, Math.min(0.9999, share)) * (stops.length - 1);
    const [from, to] = stops.slice(Math.floor(place));
    return `rgb(${from.map((part, k) => Math.round(part + (to[k] - part) * (place % 1)))})`;
}

/** Colours for `values`. On a logarithmic scale, those that are not positive are grey, like those that do not exist. */
function colourScale(title, values, log) {
    const fits = (value) => Number.isFinite(value) && (!log || value > 0);
    const [low, high] = extent(values.filter(fits));
    const stretch = log ? Math.log : (value) => value;
    const share = (value) => (high > low ? (stretch(value) - stretch(low)) / (stretch(high) - stretch(low)) : 0.5);
    const ticks = high > low ? (log ? logTicks : linearTicks)(low, high) : [low].filter(Number.isFinite);
    return { title, ticks, share, colour: (value) => (fits(value) ? ramp(share(value)) : "#d0d7de") };
}

function linearTicks(low, high) {
    const decade = 10 ** Math.floor(Math.log10((high - low) / 3));
    const step = decade * [1, 2, 5, 10].find((factor) => (high - low) / (decade * factor) <= 7);
    const first = Math.ceil(low / step);
    return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, k) => (first + k) * step);
}

function logTicks(low, high) {
    const decades = Math.log10(high / low);
    if (!(decades >= 0.9)) return high > low ? linearTicks(low, high) : [low];
    const ticks = [];
    for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power += Math.ceil(decades / 8)) {
        ticks.push(...(decades < 3 ? [1, 2, 5] : [1]).map((digit) => Number(`${digit}e${power}`)));
    }
    return ticks.filter((tick) => tick >= low && tick <= high);
}

function tickLabel(value, all) {
    const sizes = all.map(Math.abs).filter(Boolean);
    const plain = value === 0 || (Math.max(...sizes) < 1e6 && Math.min(...sizes) >= 1e-4);
    if (!plain) return withExponent(value, 10);
    const digitsOf = (tick) => grouping.format(Number(tick.toPrecision(13)));
    const decimals = (tick) => digitsOf(tick).split(".")[1]?.length ?? 0;
    const evenlySpaced = all.length > 2 && Math.abs((all[2] - all[1]) / (all[1] - all[0]) - 1) < 1e-3;
    const missing = evenlySpaced ? Math.max(...all.map(decimals)) - decimals(value) : 0;
    return digitsOf(value) + (missing > 0 && decimals(value) === 0 ? "." : "") + "0".repeat(missing);
}

/** An axis has a `title`, and maybe `min`, `max`, `ticks`, `names`, `log`, `whole`, `zero`, `reverse` or `hidden`. */
function axisOf(axis, values) {
    const { names, log, min, max } = axis;
    const scale = {
        type: log ? "logarithmic" : "linear",
        display: !axis.hidden,
        reverse: axis.reverse,
        min,
        max,
        title: { display: true, text: shortened(axis.title ?? "", 64) },
        grid: { color: "#eaedf0", borderColor: "#57606a", tickColor: "#57606a", tickLength: 5 },
        ticks: {
            maxTicksLimit: 9,
            maxRotation: 0,
            includeBounds: false,
            padding: 4,
            precision: axis.whole ? 0 : undefined,
            callback: (value, _, ticks) => tickLabel(value, ticks.map((tick) => tick.value)),
        },
    };
    const setTicks = (choose) => (built) => (built.ticks = choose(built.min, built.max).map((value) => ({ value })));
    const [low, high] = extent(values.filter((value) => Number.isFinite(value) && (!log || value > 0)));
    if (names) {
        Object.assign(scale, { min: -0.5, max: names.length - 0.5 });
        Object.assign(scale.ticks, {
            maxRotation: 45,
            maxTicksLimit: 24,
            callback: (k) => shortened(names[k] ?? "", 24),
        });
        scale.afterBuildTicks = setTicks((from, to) => [...names.keys()].filter((k) => k >= from && k <= to));
    } else if (log && low <= high) {
        const margin = high > low ? (high / low) ** 0.04 : 2;
        Object.assign(scale, { min: min ?? low / margin, max: max ?? high * margin });
        scale.afterBuildTicks = setTicks((from, to) => axis.ticks ?? logTicks(from, to));
    } else if (low <= high) {
        // Values that differ by rounding alone must not fill the figure.
        const size = Math.max(Math.abs(low), Math.abs(high));
        const margin = high - low > size * 1e-9 ? (high - low) * 0.04 : size * 0.01 || 1;
        scale.min ??= axis.zero && low >= 0 ? 0 : low - margin;
        scale.max ??= high + (axis.zero ? high * 0.05 || 1 : margin);
    }
    return scale;
}
