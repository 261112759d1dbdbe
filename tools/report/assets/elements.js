// The parts of a page. Text enters it through `add` alone, as a text node, and so never becomes markup.

function add(parent, tag, text = null, className = "") {
    const element = parent.appendChild(document.createElement(tag));
    if (text !== null) element.textContent = printable(text);
    if (className) element.className = className;
    return element;
}

function section(parent, title) {
    const element = add(parent, "section");
    add(element, "h2", title);
    return element;
}

const note = (parent, text) => add(parent, "p", text, "note");

function warnings(parent, texts) {
    const all = [texts ?? []].flat();
    const rest = all.length > 4 ? document.createElement("details") : null;
    if (rest) add(rest, "summary", counted(all.length - 3, "more warning"));
    all.forEach((text, index) => add(rest && index >= 3 ? rest : parent, "p", text, "warning"));
    if (rest) parent.append(rest);
}

/** A reason not to take the results at face value. Every later figure of the result carries `mark`, saved ones too. */
function alarm(article, mark, text) {
    add(article, "p", `${mark}. ${text}`, "alarm");
    article.dataset.marks = [article.dataset.marks, mark].filter(Boolean).join(", ");
}

/** Shows all the doubts of a result under one alarm, and then those of its warnings that are not among them. */
function doubtsAndWarnings(article, doubts, others) {
    const unique = (texts) => [...new Set([texts].flat(2).filter(Boolean))];
    const reasons = unique(doubts);
    if (reasons.length > 0) {
        alarm(article, "Results in doubt", "Read why before you rely on a figure:");
    }
    for (const reason of reasons) add(article, "p", reason, "doubt");
    warnings(article, unique(others).filter((text) => !reasons.includes(text)));
}

/** `entries` are pairs of a label and a value. */
function facts(parent, entries, className = "facts") {
    const list = add(parent, "dl", null, className);
    for (const [label, value] of entries) {
        const entry = add(list, "div", null, shown(value).length > 26 ? "long" : "");
        add(entry, "dt", label);
        add(entry, "dd", shown(value));
    }
}

const headline = (parent, entries) => facts(parent, entries, "headline");

/** The single values and plain lists of an object, for `facts`. */
const fieldsOf = (object, without = []) =>
    Object.entries(object ?? {})
        .filter(([key]) => !["format", "kind", "warning", "warnings", "doubts", ...without].includes(key))
        .filter(([, value]) => [value].flat().length > 0 && [value].flat().every((item) => typeof item !== "object"))
        .map(([key, value]) => [titleOf(key), key === "seed" ? String(value) : value]);

function button(parent, label, action) {
    const element = add(parent, "button", label);
    element.addEventListener("click", action);
    return element;
}

/** Calls `choose` with the index of each new choice. */
function chooser(parent, label, options, chosen, choose) {
    const select = add(add(parent, "label", `${label} `), "select");
    for (const option of options) add(select, "option", option);
    select.selectedIndex = chosen;
    select.addEventListener("change", () => choose(select.selectedIndex));
}

function toggle(parent, label, checked, change) {
    const box = add(add(parent, "label", `${label} `), "input");
    Object.assign(box, { type: "checkbox", checked });
    box.addEventListener("change", () => change(box.checked));
}

/** Takes the figures out of `element` too, which would otherwise live on in Chart.js. */
function empty(element) {
    for (const canvas of element.querySelectorAll("canvas")) Chart.getChart(canvas)?.destroy();
    element.replaceChildren();
}

const byValue = new Intl.Collator("en", { numeric: true });
const nameFields = ["initiator", "responder", "sender", "receiver", "node", "name", "from", "to", "stage", "digest"];

/**
 * Shows 15 rows at a time, to sort and to search. `columns` may give a field another `title`, a `factor` or `digits`.
 * A table that is `folded` is made when it is first opened.
 */
function table(parent, title, rows, { columns = {}, folded = false } = {}) {
    if (!rows?.length) return;
    const box = add(parent, "details");
    add(box, "summary", `${title}: ${counted(rows.length, "row")}`);
    if (folded) return box.addEventListener("toggle", () => fillTable(box, rows, columns), { once: true });
    box.open = true;
    fillTable(box, rows, columns);
}

function fillTable(box, rows, columns) {
    const pageSize = 15;
    const fields = Object.keys(rows[0]).filter((field) => !Array.isArray(rows[0][field]));
    const isText = (field) => nameFields.includes(field) || rows.some((row) => row[field] && !isNumeric(row[field]));
    const texts = new Set(fields.filter(isText));
    const cell = (row, field) => {
        const { factor, digits } = columns[field] ?? {};
        if (row[field] !== null && (nameFields.includes(field) || field === "id" || field === "seed")) {
            return String(row[field]);
        }
        return factor || digits ? number(scaled(row[field], factor ?? 1), digits) : shown(row[field]);
    };
    const grid = add(add(box, "div", null, "scroll"), "table");
    const head = add(add(grid, "thead"), "tr");
    const body = add(grid, "tbody");
    const controls = rows.length > pageSize ? add(box, "div", null, "controls") : document.createElement("div");
    const search = Object.assign(add(controls, "input"), {
        type: "search",
        placeholder: "Search",
        ariaLabel: "Search",
    });
    const back = button(controls, "Previous", () => show(first - pageSize));
    const next = button(controls, "Next", () => show(first + pageSize));
    const place = add(controls, "span");
    const sorted = [...rows];
    let found = sorted;
    let first = 0;

    function show(from) {
        first = from;
        body.replaceChildren();
        for (const row of found.slice(first, first + pageSize)) {
            const line = add(body, "tr");
            for (const field of fields) {
                add(line, "td", cell(row, field), texts.has(field) ? "text" : "").title = printable(row[field] ?? "");
            }
        }
        const last = Math.min(first + pageSize, found.length);
        place.textContent = `${number(Math.min(first + 1, last))} to ${number(last)} of ${number(found.length)}`;
        back.disabled = first === 0;
        next.disabled = last === found.length;
    }
    function filter() {
        const word = search.value.toLowerCase();
        const matches = (row) => fields.some((field) => String(row[field] ?? "").toLowerCase().includes(word));
        found = word ? sorted.filter(matches) : sorted;
        show(0);
    }
    for (const field of fields) {
        const heading = add(head, "th", columns[field]?.title ?? titleOf(field), texts.has(field) ? "text" : "");
        heading.addEventListener("click", () => {
            const sign = heading.ariaSort === "ascending" ? -1 : 1;
            for (const other of head.children) other.ariaSort = null;
            heading.ariaSort = sign > 0 ? "ascending" : "descending";
            const order = texts.has(field) ? byValue.compare : (a, b) => a - b;
            sorted.sort((a, b) => (a[field] === null) - (b[field] === null) || sign * order(a[field], b[field]));
            filter();
        });
    }
    search.addEventListener("input", filter);
    show(0);
}
