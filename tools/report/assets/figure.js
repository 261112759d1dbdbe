// The frame of a chart of Chart.js: its colour bar, intervals and zoom, and the buttons that save it.

/** The room that a colour bar needs beside a chart. */
const widthOfColourBar = ({ ticks }) => 58 + 8 * Math.max(1, ...ticks.map((tick) => tickLabel(tick, ticks).length));

function drawColourBar({ ctx, chartArea: area, width }, colours) {
    const [left, top, height] = [area.right + 12, area.top + 4, area.height - 8];
    for (let step = 0; step < 64; ++step) {
        ctx.fillStyle = ramp(1 - step / 63);
        ctx.fillRect(left, top + (height * step) / 64, 11, height / 64 + 0.6);
    }
    Object.assign(ctx, { fillStyle: Chart.defaults.color, textAlign: "left", textBaseline: "middle" });
    for (const tick of colours.ticks) {
        ctx.fillText(`– ${tickLabel(tick, colours.ticks)}`, left + 11, top + height * (1 - colours.share(tick)));
    }
    ctx.translate(width - 9, top + height / 2);
    ctx.rotate(-Math.PI / 2);
    ctx.textAlign = "center";
    ctx.fillText(shortened(colours.title, 48), 0, 0);
}

/** Bars between each point's `low` and `high`, or a band where a line has too many points for bars. */
function drawIntervals(chart) {
    const { ctx, scales: { x, y } } = chart;
    const height = (value) => (y.type === "logarithmic" && value <= 0 ? y.bottom + 9 : y.getPixelForValue(value));
    chart.data.datasets.forEach((dataset, index) => {
        const points = dataset.data.filter((point) => Number.isFinite(point?.low) && Number.isFinite(point.high));
        if (!chart.isDatasetVisible(index) || points.length === 0) return;
        const ends = points.map((point) => [x.getPixelForValue(point.x), height(point.low), height(point.high)]);
        ctx.beginPath();
        if (dataset.showLine && points.length > 40 && points.length === dataset.data.length) {
            for (const [across, low] of ends) ctx.lineTo(across, low);
            for (const [across, , high] of ends.reverse()) ctx.lineTo(across, high);
            ctx.fillStyle = Chart.helpers.color(dataset.borderColor).alpha(0.2).rgbString();
            return ctx.fill();
        }
        for (const [across, low, high] of ends) {
            line(ctx, across, low, across, high);
            for (const end of [low, high]) line(ctx, across - 3.5, end, across + 3.5, end);
        }
        Object.assign(ctx, { strokeStyle: dataset.borderColor, lineWidth: 1.2 });
        ctx.stroke();
    });
}

function line(ctx, fromX, fromY, toX, toY) {
    ctx.moveTo(fromX, fromY);
    ctx.lineTo(toX, toY);
}

/** Dragging over a chart shows that part of it, and a double click all of it again. */
function allowZoom(chart) {
    const limits = (name) => chart.options.scales[name];
    const whole = ["x", "y"].map((name) => ({ name, min: limits(name).min, max: limits(name).max }));
    let start = null;
    chart.canvas.addEventListener("mousedown", (event) => (start = { x: event.offsetX, y: event.offsetY }));
    chart.canvas.addEventListener("mouseup", (event) => {
        const end = { x: event.offsetX, y: event.offsetY };
        for (const name of ["x", "y"].filter((axis) => start && Math.abs(end[axis] - start[axis]) > 12)) {
            const [min, max] = extent([start, end].map((corner) => chart.scales[name].getValueForPixel(corner[name])));
            Object.assign(limits(name), { min, max });
        }
        start = null;
        chart.update();
    });
    chart.canvas.addEventListener("dblclick", () => {
        for (const { name, min, max } of whole) Object.assign(limits(name), { min, max });
        chart.update();
    });
}

/**
 * A figure has a `title`. It may have a `caption`, a `height`, `colours` and a title for its `legend`, be `wide`, and
 * paint `under` and `over` its series.
 */
function figure(parent, spec, config) {
    const last = parent.lastElementChild;
    const element = add(last?.className === "figures" ? last : add(parent, "div", null, "figures"), "figure");
    if (spec.wide) element.className = "wide";
    const header = add(element, "header");
    add(header, "b", spec.title);
    const frame = add(element, "div", null, "plot");
    frame.style.height = `${spec.height ?? 300}px`;
    const canvas = Object.assign(add(frame, "canvas"), { role: "img", ariaLabel: spec.title });
    if (spec.caption) add(element, "figcaption", spec.caption);

    const marks = parent.closest("article").dataset.marks;
    const painter = (paint, clipped) => (chart) => {
        chart.ctx.save();
        if (clipped) Chart.helpers.clipArea(chart.ctx, chart.chartArea);
        chart.ctx.font = Chart.helpers.toFont(Chart.defaults.font).string;
        paint(chart);
        if (clipped) Chart.helpers.unclipArea(chart.ctx);
        chart.ctx.restore();
    };
    config.plugins = [
        { id: "under", beforeDatasetsDraw: painter((chart) => (spec.under?.(chart), drawIntervals(chart)), true) },
        { id: "over", afterDatasetsDraw: painter((chart) => spec.over?.(chart), true) },
        { id: "colours", afterDatasetsDraw: painter((chart) => spec.colours && drawColourBar(chart, spec.colours)) },
    ];
    Object.assign(config.options, {
        animation: false,
        maintainAspectRatio: false,
        devicePixelRatio: Math.max(2, devicePixelRatio),
        layout: { padding: { top: 6, right: spec.colours ? widthOfColourBar(spec.colours) : 10 } },
    });
    const named = config.data.datasets.filter((dataset) => dataset.label);
    Object.assign(config.options.plugins, {
        title: { display: Boolean(marks), text: marks, color: "#b3261e", align: "end", padding: 0 },
        legend: {
            display: named.length > 0,
            position: spec.x?.hidden ? "bottom" : "top",
            onClick: spec.under ? null : undefined,
            title: { display: Boolean(spec.legend), text: shortened(spec.legend ?? "", 64) },
            labels: {
                usePointStyle: true,
                boxWidth: 8,
                boxHeight: 8,
                filter: (item) => item.text,
                sort: (a, b) => a.datasetIndex - b.datasetIndex,
            },
        },
    });
    const chart = new Chart(canvas, config);
    const save = (extension, href) => {
        const download = `${spec.title.toLowerCase().replace(/\W+/g, "-")}.${extension}`;
        Object.assign(document.createElement("a"), { download, href }).click();
    };
    button(header, "SVG", () => save("svg", URL.createObjectURL(new Blob([svgOf(chart)], { type: "image/svg+xml" }))));
    button(header, "PNG", () => {
        const sharper = (density) => ((chart.options.devicePixelRatio = density), chart.resize());
        const usual = chart.options.devicePixelRatio;
        sharper(4);
        save("png", chart.toBase64Image());
        sharper(usual);
    });
    return chart;
}
