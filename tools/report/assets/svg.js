// Chart.js draws only on a canvas, and a paper wants vectors. So a chart is drawn once more while its calls are noted.

function svgOf(chart) {
    const ctx = chart.ctx;
    const space = "http://www.w3.org/2000/svg";
    const make = (parent, tag, attributes) => {
        const element = document.createElementNS(space, tag);
        for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
        return parent ? parent.appendChild(element) : element;
    };
    const { width, height, currentDevicePixelRatio: density } = chart;
    const root = make(null, "svg", { width, height, viewBox: `0 0 ${width} ${height}` });
    const groups = [root];
    let path = "";
    let clips = 0;

    const at = (...numbers) => numbers.map((value) => Number(value.toFixed(2))).join(" ");
    const box = (x, y, w, h) => `M${at(x, y)}h${at(w)}v${at(h)}h${at(-w)}Z`;
    const placed = () => {
        const matrix = new DOMMatrix().scale(1 / density).multiply(ctx.getTransform());
        return { transform: `matrix(${[..."abcdef"].map((entry) => Number(matrix[entry].toFixed(4)))})` };
    };
    // Few programs read a colour that has its opacity in it.
    const ink = (use, colour) => {
        const [, rgb, alpha] = /^rgba\((.*), (.*)\)$/.exec(colour) ?? [];
        return rgb ? { [use]: `rgb(${rgb})`, [`${use}-opacity`]: alpha } : { [use]: colour };
    };
    const filled = (d) => d && make(groups.at(-1), "path", { d, ...placed(), ...ink("fill", ctx.fillStyle) });
    const stroked = (d) =>
        d && make(groups.at(-1), "path", {
            d,
            ...placed(),
            fill: "none",
            ...ink("stroke", ctx.strokeStyle),
            "stroke-width": ctx.lineWidth,
            "stroke-linejoin": ctx.lineJoin,
            "stroke-dasharray": ctx.getLineDash().join(" ") || "none",
        });
    const notes = {
        save: () => groups.push(groups.at(-1)),
        restore: () => groups.length > 1 && groups.pop(),
        beginPath: () => (path = ""),
        closePath: () => (path += path ? "Z" : ""),
        moveTo: (x, y) => (path += `M${at(x, y)}`),
        lineTo: (x, y) => (path += `${path ? "L" : "M"}${at(x, y)}`),
        rect: (...sides) => (path += box(...sides)),
        arc(x, y, radius, from, to) {
            const point = (angle) => at(x + radius * Math.cos(angle), y + radius * Math.sin(angle));
            path += `${path ? "L" : "M"}${point(from)}`;
            for (const angle of [(from + to) / 2, to]) {
                path += `A${at(radius, radius)} 0 0 ${Number(to > from)} ${point(angle)}`;
            }
        },
        fill: () => filled(path),
        stroke: () => stroked(path),
        fillRect: (...sides) => filled(box(...sides)),
        strokeRect: (...sides) => stroked(box(...sides)),
        clip() {
            make(make(root, "clipPath", { id: `clip${++clips}` }), "path", { d: path, ...placed() });
            groups.push(make(groups.pop(), "g", { "clip-path": `url(#clip${clips})` }));
        },
        fillText(text, x, y) {
            const [, bold, size, family] = /^(bold )?([\d.]+)px (.*)$/.exec(ctx.font);
            make(groups.at(-1), "text", {
                x: at(x),
                y: at(y + size * ({ top: 0.8, middle: 0.3, bottom: -0.2 }[ctx.textBaseline] ?? 0)),
                ...placed(),
                ...ink("fill", ctx.fillStyle),
                "font-size": size,
                "font-family": family,
                "font-weight": bold ? "bold" : "normal",
                "text-anchor": { center: "middle", right: "end" }[ctx.textAlign] ?? "start",
            }).textContent = text;
        },
    };
    for (const [name, take] of Object.entries(notes)) {
        ctx[name] = (...values) => {
            take(...values);
            CanvasRenderingContext2D.prototype[name].apply(ctx, values);
        };
    }
    try {
        chart.draw();
    } finally {
        for (const name of Object.keys(notes)) delete ctx[name];
    }
    return new XMLSerializer().serializeToString(root);
}
