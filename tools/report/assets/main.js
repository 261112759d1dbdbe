// Shows each result that the program has put into the page.

const pages = {
    run: ["Run", showRun],
    sweep: ["Sweep", showSweep],
    purify: ["Purification study", showPurify],
    qsm: ["Benchmark of the quantum state manager", showQsm],
    scaling: ["Scaling", showScaling],
    cost: ["Cost model", showCost],
    switch: ["Queues of a switch", showSwitch],
    horizon: ["Virtual time horizon", showHorizon],
};

function showResult({ kind, path, data, tables }) {
    const [title, show] = pages[kind];
    const article = add(document.body, "article");
    add(add(article, "h1", title), "small", path);
    const objectsOf = ({ columns, rows }) =>
        rows.map((row) => Object.fromEntries(columns.map((name, k) => [name, row[k]])));
    try {
        show(
            article,
            data,
            Object.fromEntries(Object.entries(tables).map(([name, saved]) => [name, objectsOf(saved)])),
        );
    } catch (error) {
        article.firstChild.after(
            add(article, "p", `The rest of this result could not be drawn: ${error.message}`, "alarm"),
        );
        console.error(error);
    }
}

function main() {
    const { results, licence } = JSON.parse(document.getElementById("data").textContent);
    Chart.defaults.color = "#1b1f24";
    Object.assign(Chart.defaults.font, { family: "Helvetica, Arial, sans-serif", size: 13 });
    document.title = printable(`Herald: ${results.map((result) => result.path).join(", ")}`);
    results.forEach(showResult);

    const footer = add(document.body, "footer");
    add(
        footer,
        "p",
        "Drag over a plot to zoom, and double-click to see all of it. Click a table's heading to sort by it.",
    );
    const notice = add(footer, "details");
    add(notice, "summary", `Drawn with Chart.js ${Chart.version}, under this licence`);
    add(notice, "pre").textContent = licence;
}

main();
