// What became of each request, session and flow.

const inSeconds = (title) => ({ title: `${title} (s)`, factor: 1e-12, digits: 7 });
const endsOf = (row) => `${row.initiator ?? row.sender} → ${row.responder ?? row.receiver}`;

const statusColours = new Map([
    ["served", palette[0]],
    ["served until the run ended", palette[5]],
    ["approved, but got no pair", palette[4]],
    ["approved, not begun", palette[2]],
    ["too few free memories", palette[1]],
    ["late", palette[3]],
    ["no route", palette[6]],
    ["unanswered", grey],
    ["refused", palette[7]],
]);

function statusOf(request) {
    if (!request.approved) {
        return [...statusColours.keys()].find((status) => String(request.reason).startsWith(status)) ?? "refused";
    }
    if (Number(request.served_time) === 0) return "approved, not begun";
    if (request.delivered === 0) return "approved, but got no pair";
    return BigInt(request.served_time) < BigInt(request.end_time) - BigInt(request.start_time)
        ? "served until the run ended"
        : "served";
}

function drawSchedule(parent, requests) {
    const unit = timeUnit(extent(requests.map((request) => request.end_time))[1] / 1e12);
    const spans = requests.map((request, place) => ({
        request,
        place,
        from: (request.start_time / 1e12) * unit.factor,
        to: (request.end_time / 1e12) * unit.factor,
    }));
    const byStatus = groupBy(spans, (span) => span.request.status);
    const statuses = [...statusColours.keys()].filter((status) => byStatus.has(status));
    const [first, last] = extent(spans.flatMap((span) => [span.from, span.to]));
    const tip =
        ({ request }) => () => [endsOf(request), request.reason ?? request.status, counted(request.delivered, "pair")];
    const few = requests.length <= 20;
    plot(parent, {
        title: "Each request's status",
        height: few ? Math.max(220, 110 + 20 * requests.length) : 380,
        caption: "A bar spans the time that was asked for.",
        x: {
            title: `simulated time (${unit.name})`,
            min: first - (last - first) / 50,
            max: last + (last - first) / 50,
        },
        y: few
            ? { names: requests.map(endsOf), reverse: true }
            : { title: "request, counted from 0", whole: true, reverse: true, min: -1, max: requests.length },
        series: statuses.map((status) => ({
            label: `${status} (${number(byStatus.get(status).length)})`,
            colour: statusColours.get(status),
            line: false,
            pointRadius: 0,
            pointStyle: "rect",
            points: byStatus.get(status)
                .map((span) => ({ x: (span.from + span.to) / 2, y: span.place, tip: tip(span) })),
        })),
        under({ ctx, scales: { x, y } }) {
            const row = y.getPixelForValue(1) - y.getPixelForValue(0);
            const thickness = row > 3 ? Math.min(22, 0.7 * row) : Math.max(row, 1);
            for (const status of statuses) {
                ctx.beginPath();
                for (const { from, to, place } of byStatus.get(status)) {
                    const left = x.getPixelForValue(from);
                    ctx.rect(
                        left,
                        y.getPixelForValue(place) - thickness / 2,
                        Math.max(1, x.getPixelForValue(to) - left),
                        thickness,
                    );
                }
                ctx.fillStyle = statusColours.get(status);
                ctx.fill();
            }
        },
    });
}

function showRequests(article, rows) {
    const part = section(article, "Requests");
    if (rows.length === 0) return note(part, "No request was made.");
    const hasDoubts = rows.some((row) => row.doubt);
    const requests = rows.map((row) => {
        const { id, initiator, responder, delivered, throughput, true_fidelity, fidelity, target_fidelity } = row;
        return {
            id,
            initiator,
            responder,
            status: statusOf(row),
            ...(hasDoubts && { in_doubt: Boolean(row.doubt) }),
            delivered,
            throughput,
            true_fidelity,
            fidelity,
            target_fidelity,
            ...row,
        };
    });
    drawSchedule(part, requests);
    const served = requests.filter((request) => request.delivered > 0);
    const tip = (request) => () => [
        endsOf(request),
        `${number(request.throughput)} pairs/s`,
        `true fidelity ${number(request.true_fidelity)}`,
        `target ${number(request.target_fidelity)}`,
    ];
    const [least, most] = extent(served.map((request) => request.throughput));
    if (served.length > 0) {
        plot(part, {
            title: "What each request got",
            height: requests.length <= 20 ? 220 : 380,
            x: { title: "throughput (pairs/s)", zero: true, log: most > 30 * least },
            y: { title: "mean true fidelity" },
            series: [{
                line: false,
                points: served.map((r) => ({ x: r.throughput, y: r.true_fidelity, tip: tip(r) })),
            }],
            caption: `The ${counted(served.length, "request")} that got any pair.`,
        });
    }
    table(part, "Requests", requests, {
        columns: {
            request_time: inSeconds("asked"),
            start_time: inSeconds("start"),
            end_time: inSeconds("end"),
            served_time: inSeconds("served"),
            memo_size: { title: "memories" },
            throughput: { title: "pairs/s" },
            fidelity: { title: "estimated fidelity" },
        },
    });
}

/** A mark for each row in each of `series`, which are [label, field, factor]. */
function plotEach(parent, title, noun, rows, y, series) {
    const few = rows.length <= 12;
    const point = (field, factor, index) => (row, place) => ({
        x: few ? place + 0.15 * (index - (series.length - 1) / 2) : Number(row.id),
        y: scaled(row[field], factor),
        tip: () => [endsOf(row), `${titleOf(field)}: ${number(row[field])}`],
    });
    plot(parent, {
        title,
        x: few ? { title: noun, names: rows.map(endsOf) } : { title: `${noun} id`, whole: true },
        y: { title: y, zero: true },
        series: series.filter(([, field]) => rows.some((row) => row[field] !== null))
            .map(([label, field, factor = 1], index) => ({
                label,
                line: false,
                points: rows.map(point(field, factor, index)),
            })),
    });
}

function showSessions(article, sessions) {
    const part = section(article, "Sessions");
    if (sessions.length === 0) return note(part, "There was no session.");
    plotEach(part, "Bits of each session", "session", sessions, "bits", [["sifted", "sifted_bits"], [
        "secret",
        "secret_bits",
    ]]);
    plotEach(part, "Error rate of each session", "session", sessions, "QBER", [["true", "qber"], [
        "estimated",
        "estimated_qber",
    ]]);
    table(part, "Sessions", sessions, {
        columns: { sifted_rate: { title: "sifted bits/s" }, secret_rate: { title: "long-run secret bits/s" } },
    });
}

function showKeyRequests(article, rows) {
    if (rows.length === 0) return;
    const part = section(article, "Key requests");
    const status = (
        row,
    ) => (row.finish_time !== null
        ? "finished"
        : row.delivered === 0
        ? "got no key"
        : row.requested === null
        ? "served until the run ended"
        : "unfinished");
    plotEach(part, "Keys of each request", "request", rows, "keys", [["delivered", "delivered"], [
        "requested",
        "requested",
    ]]);
    plotEach(part, "Throughput of each request", "request", rows, "throughput (keys/s)", [[null, "throughput"]]);
    table(part, "Key requests", rows.map((row) => ({ ...row, status: status(row) })), {
        columns: { start_time: inSeconds("start"), finish_time: inSeconds("finish"), throughput: { title: "keys/s" } },
    });
}

function showFlows(article, flows, hub) {
    const part = section(article, "Flows");
    if (flows.length === 0) return note(part, "There was no flow.");
    const unit = timeUnit(extent(flows.map((flow) => flow.response_time_s ?? 0))[1]);
    plotEach(part, "Requests of each flow", "flow", flows, "requests", [["made", "requests"], ["served", "delivered"]]);
    plotEach(part, "Response time of each flow", "flow", flows, `mean response time (${unit.name})`, [[
        "simulated",
        "response_time_s",
        unit.factor,
    ], ["mean field", "mean_field_response_time_s", unit.factor]]);
    table(part, "Flows", flows, { columns: { rate: { title: "requests/s" }, throughput: { title: "pairs/s" } } });
    facts(section(article, "Switch"), fieldsOf(hub));
}
