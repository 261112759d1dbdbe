// Where to draw the vertices of a graph, which is a list of each one's neighbours. One graph always gets one layout.

function hopsFrom(graph, source) {
    const hops = new Int32Array(graph.length).fill(-1);
    const queue = [source];
    hops[source] = 0;
    for (const vertex of queue) {
        for (const next of graph[vertex]) {
            if (hops[next] >= 0) continue;
            hops[next] = hops[vertex] + 1;
            queue.push(next);
        }
    }
    return hops;
}

/** A long chain winds back and forth. Null for any other graph. */
function windingLayout(graph) {
    const end = graph.findIndex((neighbours) => neighbours.length < 2);
    if (end < 0 || graph.some((neighbours) => neighbours.length > 2)) return null;
    const hops = hopsFrom(graph, end);
    if (hops.includes(-1)) return null;
    const width = graph.length <= 8 ? graph.length : Math.ceil(1.15 * Math.sqrt(graph.length));
    return Array.from(hops, (place) => {
        const row = Math.floor(place / width);
        return { x: row % 2 ? width - 1 - (place % width) : place % width, y: -row };
    });
}

/**
 * The distances that a layout should keep, as triples of two vertices and a length. Up to about 1,000 vertices those
 * are between all pairs. Beyond, they are from a sample to all, between neighbours, and between some that share one.
 */
function wantedDistances(graph, random) {
    const order = graph.map((_, vertex) => [random(), vertex]).sort((a, b) => a[0] - b[0]).map(([, vertex]) => vertex);
    const pivots = Math.min(graph.length, Math.max(16, Math.floor(1.1e6 / graph.length)));
    const triples = [];
    for (let pivot = 0; pivot < pivots; ++pivot) {
        const hops = hopsFrom(graph, order[pivot]);
        const farthest = extent(hops)[1];
        // Long ways are drawn shorter, which leaves room for detail.
        const lengths = Array.from({ length: farthest + 3 }, (_, count) => count ** (farthest > 70 ? 0.7 : 1));
        // Another component counts -1 hops away, and so takes the last length.
        for (const other of order.slice(pivot + 1)) triples.push(order[pivot], other, lengths.at(hops[other]));
    }
    for (const vertex of order.slice(pivots)) {
        for (const next of graph[vertex]) {
            const cousin = graph[next][Math.floor(random() * graph[next].length)];
            triples.push(vertex, next, 1);
            if (cousin !== vertex) triples.push(vertex, cousin, 1.5);
        }
    }
    return Float32Array.from(triples);
}

/** Lowers the stress by stochastic gradient descent, one pair at a time and with ever smaller steps. */
function stressLayout(graph) {
    let state = 1;
    const random = () => ((state = (Math.imul(state, 1664525) + 1013904223) | 0) >>> 2) / 2 ** 30;
    const triples = wantedDistances(graph, random);
    const count = triples.length / 3;
    const [x, y] = [0, 1].map(() => Float64Array.from(graph, random));
    let longest = 1;
    for (let k = 0; k < count; ++k) longest = Math.max(longest, triples[3 * k + 2]);
    const rounds = count > 5e4 ? 12 : 80;
    for (let round = 0; round < rounds; ++round) {
        const pace = longest ** 2 * (0.03 / longest ** 2) ** (round / (rounds - 1));
        for (let visit = 0; visit < count; ++visit) {
            const k = 3 * Math.floor(random() * count);
            const a = triples[k], b = triples[k + 1], length = triples[k + 2];
            const dx = x[a] - x[b], dy = y[a] - y[b];
            const apart = Math.sqrt(dx * dx + dy * dy) || 1e-9;
            const pull = (Math.min(1, pace / (length * length)) * (apart - length)) / (2 * apart);
            x[a] -= pull * dx;
            y[a] -= pull * dy;
            x[b] += pull * dx;
            y[b] += pull * dy;
        }
    }
    return graph.map((_, vertex) => ({ x: x[vertex], y: y[vertex] }));
}

/** Turned so that it fills the least box, with the long side across. */
function turnedToFit(places) {
    let best = null;
    for (let degrees = 0; degrees < 180; degrees += places.length > 2000 ? 15 : 1) {
        const [cos, sin] = [Math.cos, Math.sin].map((of) => of((degrees * Math.PI) / 180));
        const turned = places.map(({ x, y }) => ({ x: x * cos - y * sin, y: x * sin + y * cos }));
        const [width, height] = ["x", "y"].map((axis) => extent(turned.map((place) => place[axis]))).map(([a, b]) =>
            b - a
        );
        const size = width + 1.3 * height;
        if (!best || size < best.size) best = { size, turned };
    }
    return best.turned;
}

const layoutOf = (graph) => windingLayout(graph) ?? turnedToFit(stressLayout(graph));
