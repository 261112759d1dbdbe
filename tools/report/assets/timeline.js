// A run's results over simulated time.

/** Joins every `count` bins. A short remainder goes to the last, where it would otherwise show as a spike or a dip. */
function joinedBins(bins, count) {
    const groups = [];
    for (let first = 0; first < bins.length; first += count) groups.push(bins.slice(first, first + count));
    const span = (group) => group.at(-1).end_time - group[0].start_time;
    if (groups.length > 2 && span(groups.at(-1)) < span(groups.at(-2)) / 2) groups.at(-2).push(...groups.pop());
    return groups;
}

function drawTimeline(parent, bins, count) {
    const groups = joinedBins(bins, count);
    const unit = timeUnit(bins.at(-1).end_time / 1e12);
    const time = (ps) => (ps / 1e12) * unit.factor;
    const x = {
        title: `simulated time (${unit.name})`,
        min: time(bins[0].start_time),
        max: time(bins.at(-1).end_time),
    };
    const rate = (field) => ({
        pointRadius: 0,
        points: groups.flatMap((group) => {
            const [start, end] = [group[0].start_time, group.at(-1).end_time];
            const y = sum(group, (bin) => bin[field]) / ((end - start) / 1e12);
            return [{ x: time(start), y }, { x: time(end), y }];
        }),
    });
    const mean = (field, weight) => ({
        points: groups.map((group) => ({
            x: (time(group[0].start_time) + time(group.at(-1).end_time)) / 2,
            y: weightedMean(group, field, weight),
        })),
    });
    if ("sifted_bits" in bins[0]) {
        const secret = bins[0].secret_bits === null ? [] : [{ label: "secret", ...rate("secret_bits") }];
        plot(parent, {
            title: "Key rate",
            x,
            y: { title: "rate (bits/s)", zero: true },
            series: [{ label: "sifted", ...rate("sifted_bits") }, ...secret],
            caption: `Summed over the sessions.${secret.length ? " Secret bits come a block at a time." : ""}`,
        });
        plot(parent, {
            title: "Error rate",
            x,
            y: { title: "QBER", zero: true },
            series: [mean("qber", "sifted_bits")],
            caption: "Of all the bits that were sifted in each bin.",
        });
        return;
    }
    plot(parent, {
        title: "Throughput",
        x,
        y: { title: "throughput (pairs/s)", zero: true },
        series: [rate("delivered")],
        caption: "Summed over the network. A pair counts when its second end takes it.",
    });
    if (!bins.some((bin) => bin.delivered > 0)) return note(parent, "No pair was delivered, so there is no fidelity.");
    plot(parent, {
        title: "Fidelity",
        x,
        y: { title: "mean fidelity" },
        series: [{ label: "true", ...mean("true_fidelity", "delivered") }, {
            label: "the routers' estimate",
            dashed: true,
            ...mean("fidelity", "delivered"),
        }],
        caption: "Of all the pairs of each bin. A bin without pairs leaves a gap.",
    });
}

function showTimeline(article, bins) {
    const part = section(article, "Over time");
    if (bins.length === 0) return note(part, "The run ended before any work was due.");
    const width = extent(bins.map((bin) => bin.end_time - bin.start_time))[1] / 1e12;
    const counts = [1, 2, 5, 10, 20, 50].filter((count) => count === 1 || bins.length / count >= 4);
    const total = sum(bins, (bin) => bin.delivered ?? bin.sifted_bits);
    const mostBins = Math.max(25, Math.min(100, total / 50));
    // Pairs come in bursts, and bins that are shorter than the pauses show little else.
    const hasFewGaps = (count) => {
        const busy = joinedBins(bins, count).map((group) =>
            group.some((bin) => bin.delivered ?? bin.secret_bits ?? bin.sifted_bits)
        );
        return sum(busy) >= 0.9 * (busy.lastIndexOf(true) - busy.indexOf(true));
    };
    const fitting = counts.filter((count) => bins.length / count <= mostBins);
    const usual = fitting.find((count) => bins.length / count >= 12 && hasFewGaps(count)) ?? fitting[0] ??
        counts.at(-1);
    const controls = add(part, "div", null, "controls");
    const figures = add(part, "div");
    chooser(controls, "Bins of", counts.map((count) => duration(count * width)), counts.indexOf(usual), (index) => {
        empty(figures);
        drawTimeline(figures, bins, counts[index]);
    });
    drawTimeline(figures, bins, usual);
}
