// The network of a run, coloured by load and by partition.

const mostNodesDrawn = 50000;

/** Gives each node `x` and `y`. A station between two routers is `midway` on their link. */
function placeNodes(nodes, links) {
    const neighbours = new Map(nodes.map((node) => [node, new Set()]));
    for (const [a, b] of links) neighbours.get(a).add(b), neighbours.get(b).add(a);
    const around = (node) => [...neighbours.get(node)];
    for (const node of nodes) {
        node.midway = node.station && around(node).length === 2 && !around(node).some((n) => n.station);
    }
    const vertices = nodes.filter((node) => !node.midway);
    const vertexOf = new Map(vertices.map((node, index) => [node, index]));
    const beyond = (node, next) => vertexOf.get(next.midway ? around(next).find((end) => end !== node) : next);
    layoutOf(vertices.map((node) => [...new Set(around(node).map((next) => beyond(node, next)))]))
        .forEach((place, index) => Object.assign(vertices[index], place));

    const endsOf = (station) => around(station).sort((a, b) => a.id - b.id);
    const sideBySide = groupBy(nodes.filter((node) => node.midway), (node) => endsOf(node).map((end) => end.id).join());
    for (const stations of sideBySide.values()) {
        const [a, b] = endsOf(stations[0]);
        stations.forEach((station, k) => {
            const aside = 0.15 * (k - (stations.length - 1) / 2);
            Object.assign(station, {
                x: (a.x + b.x) / 2 + aside * (a.y - b.y),
                y: (a.y + b.y) / 2 + aside * (b.x - a.x),
            });
        });
    }
}

/** What the two pictures of a network share. Chart.js is slow with a style for each point, so it draws none of them. */
function networkSpec(nodes, links, nodeColour, linkColour) {
    const vertices = nodes.filter((node) => !node.midway).length;
    const [[left, right], [bottom, top]] = ["x", "y"].map((axis) => extent(nodes.map((node) => node[axis])));
    const margin = vertices <= 40 ? 0.6 : 0.53;
    const width = Math.max(right - left, top - bottom, 1), height = Math.max(top - bottom, width / 2);
    const pixels = ({ scales }, node) => [scales.x.getPixelForValue(node.x), scales.y.getPixelForValue(node.y)];
    return {
        height: top - bottom < 1e-9 ? 200 : vertices <= 40 ? 340 : 470,
        x: { hidden: true, min: (left + right) / 2 - margin * width, max: (left + right) / 2 + margin * width },
        y: { hidden: true, min: (bottom + top) / 2 - margin * height, max: (bottom + top) / 2 + margin * height },
        under(chart) {
            const { ctx, scales } = chart;
            const zoom = Math.sqrt((2 * margin * width) / (scales.x.max - scales.x.min));
            const radius = Math.min(9, zoom * Math.max(2.4, 105 / Math.sqrt(nodes.length)));
            for (const [colour, group] of groupBy(links, (link) => linkColour(...link))) {
                ctx.beginPath();
                for (const [a, b] of group) line(ctx, ...pixels(chart, a), ...pixels(chart, b));
                Object.assign(ctx, { strokeStyle: colour, lineWidth: radius / 6 });
                ctx.stroke();
            }
            for (const node of nodes) {
                const [x, y] = pixels(chart, node);
                const half = radius * (node.midway ? 0.45 : 1);
                ctx.beginPath();
                if (node.station) ctx.rect(x - half, y - half, 2 * half, 2 * half);
                else ctx.arc(x, y, half, 0, 2 * Math.PI);
                ctx.fillStyle = nodeColour(node);
                ctx.fill();
            }
        },
        over(chart) {
            const seen = nodes.filter((node) => {
                const [x, y] = pixels(chart, node);
                return !node.midway && chart.isPointInArea({ x, y });
            });
            if (seen.length > 40) return;
            Object.assign(chart.ctx, { fillStyle: Chart.defaults.color, textAlign: "center", textBaseline: "bottom" });
            for (const node of seen) {
                const [x, y] = pixels(chart, node);
                chart.ctx.fillText(shortened(node.node, 16), x, y - 11);
            }
        },
    };
}

const nodeSeries = (nodes) => ({
    line: false,
    pointRadius: 0,
    pointStyle: "circle",
    points: nodes.map((node) => ({
        x: node.x,
        y: node.y,
        tip: () => [node.node, counted(node.events, "event"), `worker ${node.worker}`],
    })),
});

function drawNetwork(parent, rows, linkRows, options) {
    const nodes = rows.map((row) => ({ ...row })).sort((a, b) => a.id - b.id);
    const links = linkRows.map((link) => [nodes[link.source_id], nodes[link.destination_id]]);
    placeNodes(nodes, links);
    // Later points lie on top.
    nodes.sort((a, b) => b.midway - a.midway || a.events - b.events);

    const events = nodes.map((node) => Number(node.events));
    const [least, most] = extent(events.filter(Boolean));
    const colours = colourScale("events at the node", events, most > 30 * least);
    const load = networkSpec(nodes, links, (node) => colours.colour(Number(node.events)), () => "#b4bcc4");
    const shapes = nodes.some((node) => node.station) ? "Squares are stations. " : "";
    plot(parent, {
        ...load,
        title: "Load",
        colours,
        series: [nodeSeries(nodes)],
        caption: `${shapes}Lines are fibres, not to scale.${
            most > 30 * least && events.includes(0) ? " Grey nodes had no event." : ""
        }`,
    });

    const workers = options.ranks * options.threads;
    const cut = links.filter(([a, b]) => a.worker !== b.worker).length;
    const parts = networkSpec(
        nodes,
        links,
        (node) => colourOf(node.worker),
        (a, b) => (a.worker === b.worker ? "#c4cbd2" : "#57606a"),
    );
    const byWorker = [...groupBy(nodes, (node) => node.worker)].sort((a, b) => a[0] - b[0]);
    plot(parent, {
        ...parts,
        title: "Partition",
        series: byWorker.map(([worker, members]) => ({
            ...nodeSeries(members),
            colour: colourOf(worker),
            label: workers > 1 && workers <= 8 ? `worker ${worker}` : null,
        })),
        caption: workers === 1
            ? "One worker ran every node."
            : `${counted(workers, "worker")}, by ${options.partition}. The dark fibres are cut: ${number(cut)} of ${
                number(links.length)
            }.`,
    });
}

function showNetwork(article, { nodes, links }, options) {
    const part = section(article, "Network");
    if (links && nodes.length <= mostNodesDrawn) {
        if (nodes.length > 0) drawNetwork(part, nodes, links, options);
    } else {
        if (links) note(part, `A network of more than ${number(mostNodesDrawn)} nodes is not drawn.`);
        const busiest = [...nodes].sort((a, b) => b.events - a.events).slice(0, 15);
        bars(part, {
            title: "The busiest nodes",
            names: busiest.map((node) => node.node),
            value: { title: "events" },
            series: [{ values: busiest.map((node) => Number(node.events)) }],
        });
    }
    table(part, "Nodes", nodes, { folded: true });
}
