// Numbers and names as people read them. A number that a double cannot hold comes as a string.

const isNumeric = (value) => typeof value === "number" || /^(\d{16,}|-?Infinity)$/.test(value);
const sum = (items, of = (item) => item) => items.reduce((total, item) => total + Number(of(item)), 0);
const extent = (values) => values.reduce(([a, b], v) => [Math.min(a, v), Math.max(b, v)], [Infinity, -Infinity]);
const scaled = (value, factor) => (value === null || value === undefined ? null : value * factor);
const ratio = (part, whole) => (whole > 0 ? part / whole : null);
const weightedMean = (rows, field, weight) =>
    ratio(sum(rows, (row) => (row[field] ?? 0) * row[weight]), sum(rows, (row) => row[weight]));

/** The items of each key, in the order in which the keys first come. */
function groupBy(items, keyOf) {
    const groups = new Map();
    for (const item of items) {
        const key = keyOf(item);
        if (!groups.has(key)) groups.set(key, []);
        groups.get(key).push(item);
    }
    return groups;
}

/** With the characters that are invisible, or would reorder the text around them, spelled out. */
const printable = (text) =>
    String(text).replace(
        /[\p{Cc}\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu,
        (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
    );

function shortened(text, most = 32) {
    const letters = [...printable(text)];
    return letters.length <= most
        ? letters.join("")
        : `${letters.slice(0, most / 2).join("")}…${letters.slice(1 - most / 2).join("")}`;
}

function withExponent(value, digits) {
    const [mantissa, exponent] = value.toExponential(digits - 1).split("e");
    const power = String(Number(exponent)).replace(/./g, (digit) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(digit)]);
    return Number(mantissa) === 1 ? `10${power}` : `${Number(mantissa)}×10${power}`;
}

const grouping = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 16 });

/** Whole numbers keep all their digits, and one just below 1, such as a fidelity, is not rounded to 1. */
function number(value, digits = 5) {
    if (value === null || value === undefined || Number.isNaN(value)) return "–";
    if (typeof value === "string" || !Number.isFinite(value)) return String(value).replace("Infinity", "∞");
    const size = Math.abs(value);
    if (size !== 0 && (size < 1e-4 || size >= 2 ** 53)) return withExponent(value, digits);
    if (size >= 10 ** digits || Number.isInteger(value)) return grouping.format(Math.round(value));
    const nines = size < 1 ? Math.floor(-Math.log10(1 - size)) : 0;
    return grouping.format(Number(value.toPrecision(Math.min(12, Math.max(digits, nines + 2)))));
}

const withInterval = ({ y, low, high }) => number(y) + (low === high ? "" : ` (${number(low)} to ${number(high)})`);
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const percent = (share) => (share === null ? "–" : `${number(100 * share, 3)}%`);

/** The largest unit that leaves at least 1, and how many of it make a second. */
function timeUnit(seconds) {
    const [name, factor] = [["s", 1], ["ms", 1e3], ["µs", 1e6]].find(([, f]) => seconds * f >= 1 || !seconds) ??
        ["ns", 1e9];
    return { name, factor };
}

function duration(seconds, digits = 4) {
    if (seconds === null || seconds === undefined) return "–";
    const unit = timeUnit(seconds);
    return `${number(seconds * unit.factor, digits)} ${unit.name}`;
}

/** A field's name as a label, with the unit that it ends in. */
const titleOf = (field) =>
    field.replace(/_per_s$/, " a second").replace(/_(s|ps)$/, " ($1)").replace(/_mb$/, " (MB)").replace(/_/g, " ");

/** Any value of a result. */
function shown(value) {
    if (Array.isArray(value)) return value.map(shown).join(", ") || "–";
    if (typeof value === "boolean") return value ? "yes" : "no";
    if (value === null || value === undefined || isNumeric(value)) return number(value);
    return typeof value === "object" ? JSON.stringify(value) : value;
}
