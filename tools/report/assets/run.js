// The page of one run. `herald bench phold` and `timeouts` print a run's summary too.

const timeParts = [["compute_s", "events"], ["qsm_s", "quantum states"], ["communicate_s", "communication"], [
    "wait_s",
    "waiting",
]];

function runHeadline(run) {
    const total = (rows, field) => sum(rows, (row) => row[field] ?? 0);
    const pairs = (
        rows,
    ) => [["pairs delivered", total(rows, "delivered")], [
        "mean true fidelity",
        number(weightedMean(rows, "true_fidelity", "delivered"), 4),
    ]];
    const entries = [];
    if (run.requests) {
        const approved = run.requests.filter((request) => request.approved).length;
        entries.push(
            ["requests approved", `${number(approved)} of ${number(run.requests.length)}`],
            ...pairs(run.requests),
        );
    }
    if (run.flows) {
        entries.push(...pairs(run.flows), ["mean response time", duration(run.switch?.[0]?.response_time_s)]);
    }
    if (run.sessions) {
        const distilled = run.sessions.some((session) => session.secret_bits !== null);
        entries.push(["sifted bits", total(run.sessions, "sifted_bits")], [
            "secret bits",
            distilled ? total(run.sessions, "secret_bits") : null,
        ], ["QBER", percent(weightedMean(run.sessions, "qber", "sifted_bits"))]);
    }
    if (run.timeouts) {
        entries.push(...["requests", "timeouts", "false_timeouts"].map((f) => [titleOf(f), total(run.timeouts, f)]));
    }
    return [...entries, ["events", run.events], ["wall time", duration(run.timing.setup_s + run.timing.run_s, 3)], [
        "events a second",
        number(ratio(run.events, run.timing.run_s), 3),
    ]];
}

function showWallTime(article, { timing, options }, nodes) {
    const part = section(article, "Wall time");
    const unit = timeUnit(timing.setup_s + timing.run_s);
    const many = timing.ranks.length > 8;
    const all = sum(timeParts, ([field]) => sum(timing.ranks, (rank) => rank[field]));
    const share = (field) => percent(ratio(sum(timing.ranks, (rank) => rank[field]), all));
    bars(part, {
        title: "Where the time went",
        wide: !nodes || options.ranks * options.threads === 1,
        stacked: true,
        across: many && "rank",
        value: { title: `wall time (${unit.name})` },
        names: timing.ranks.map((_, rank) => (many ? rank : `rank ${rank}`)),
        height: many ? 300 : 150 + 20 * timing.ranks.length,
        series: [
            { label: "set-up", colour: grey, values: timing.ranks.map(() => timing.setup_s * unit.factor) },
            ...timeParts.map(([field, label], index) => ({
                label: `${label} ${share(field)}`,
                colour: palette[index],
                values: timing.ranks.map((rank) => rank[field] * unit.factor),
            })),
        ],
        caption: "Means over each rank's threads. The shares are of the time after set-up.",
    });
    const workers = options.ranks * options.threads;
    if (nodes && workers > 1) {
        const byWorker = groupBy(nodes, (node) => node.worker);
        const events = Array.from(
            { length: workers },
            (_, worker) => sum(byWorker.get(worker) ?? [], (node) => node.events),
        );
        bars(part, {
            title: "Balance",
            across: "worker",
            names: [...events.keys()],
            value: { title: "events" },
            height: many ? 300 : 190,
            series: [{ values: events, colour: events.map((_, worker) => colourOf(worker)) }],
            caption: `The busiest worker has ${
                number(ratio(extent(events)[1] * workers, sum(events)), 3)
            } times the mean.`,
        });
    }
    table(part, "Ranks", timing.ranks.map((row, rank) => ({ rank, ...row })), { folded: true });
}

function showRun(article, run, tables) {
    if (run.partial) {
        alarm(
            article,
            "Partial run",
            `It was stopped at ${duration(run.stopped_at_ps / 1e12, 9)} of simulated time, ` +
                "and the results cover only what came before.",
        );
    }
    if (run.approximate) {
        alarm(
            article,
            "Approximate run",
            "Relaxed synchronisation let messages arrive late, so an exact run may give other results.",
        );
    }
    doubtsAndWarnings(article, [run.doubts, run.switch?.[0]?.warning], run.warnings);
    headline(article, runHeadline(run));
    if (tables.nodes && !tables.links) {
        note(
            article,
            "This folder is from a version of Herald that saved neither links nor a time series, so the network " +
                "and the results over time cannot be drawn. Run the scenario again to get them.",
        );
    } else if (!tables.nodes && run.scenario_hash) {
        note(
            article,
            "This is a summary alone. The network and the results over time need the folder of herald run --out.",
        );
    }
    if (tables.nodes) showNetwork(article, tables, run.options);
    if (tables.timeline) showTimeline(article, tables.timeline);
    if (run.requests) showRequests(article, run.requests);
    if (run.sessions) showSessions(article, run.sessions);
    if (run.key_requests) showKeyRequests(article, run.key_requests);
    if (run.flows) showFlows(article, run.flows, run.switch?.[0]);
    if (run.timeouts) table(section(article, "Timeouts"), "Requests", run.timeouts);
    showWallTime(article, run, tables.nodes);

    const made = section(article, "How it was run");
    const under = (prefix, object) => fieldsOf(object).map(([label, value]) => [`${prefix} ${label}`, value]);
    facts(made, [...fieldsOf(run), ...fieldsOf(run.options), ...under("sync", run.sync), ...under("QSM", run.qsm)]);
}
