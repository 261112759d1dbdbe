"""The commands whose results check_golden.py pins.

Each command is a list of arguments for herald, and runs in the folder scenarios/. An argument that starts with "@"
names a plugin, which check_golden.py compiles.
"""

import itertools
import json

FORMALISMS = {"ket": "ket_vector", "density": "density_matrix", "bell": "bell_diagonal"}
ENCODINGS = {"atom": "single_atom", "heralded": "single_heralded"}
PROTOCOLS = {"nested": "nested", "asap": "swap_asap"}


def under(prefix, **values):
    return {f"{prefix}.{key}": value for key, value in values.items()}


def memory(**values):
    return under("defaults.MemoryArray", **values)


def request(**values):
    return under("requests.0", **values)


def detectors(station="SingleAtomBSM", **values):
    return {f"defaults.{station}.detectors": [values] * 2}


def cutoff(microseconds):
    """Makes memories expire long before they decohere."""
    return memory(coherence_time="100ms", cutoff_ratio=microseconds / 1e5)


def run(words, *settings):
    """Returns the arguments of `herald run` with these words, and a --set for each entry of the settings."""
    merged = {path: value for setting in settings for path, value in setting.items()}
    return ["run", *words.split(), *(f"--set={path}={json.dumps(value)}" for path, value in merged.items())]


KET, DENSITY, BELL = ({"formalism": formalism} for formalism in FORMALISMS.values())
HERALDED = {"defaults.encoding_type": "single_heralded"}
NOISE = under("nodes.*", gate_fidelity=0.98, measurement_fidelity=0.99)
FAILING_SWAPS = under("defaults.EntanglementSwapping", swapping_success_prob=0.7, swapping_degradation=0.9)
DECOHERENCE = memory(coherence_time="30ms", decoherence_errors=[0.2, 0.1, 0.7], cutoff_flag=False)
RELAXATION = memory(t1="20ms", t2="15ms")
SLOW_SLOTS = {"defaults.QuantumChannel.frequency": "5MHz"}
ONE_LINK = request(responder="west")
TWO_LINKS = request(responder="middle")
# The pairs of one link fall short of the target, and need one round.
PURIFY_LINK = ONE_LINK | memory(fidelity=0.85) | request(fidelity=0.87, memo_size=6)
# The links' pairs meet the target, and swapped ones need one round.
PURIFY_SWAPPED = TWO_LINKS | {"defaults.EntanglementSwapping.swapping_degradation": 1} | request(fidelity=0.92)


def repeater_cases(protocol):
    """Yields the name and the command of each case that runs under both built-in swap protocols."""

    def on(files, *settings):
        return run(files, {"protocol": protocol}, *settings)

    def chain(*settings):
        return on("chain.json", request(end_time="41ms"), *settings)

    for (name, formalism), (short, encoding) in itertools.product(FORMALISMS.items(), ENCODINGS.items()):
        yield f"{name}_{short}", chain({"formalism": formalism, "defaults.encoding_type": encoding})
    for name, formalism in FORMALISMS.items():
        state = {"formalism": formalism}
        yield f"{name}_noise_decoherence", chain(state, NOISE, DECOHERENCE, request(fidelity=0.3))
        yield f"{name}_bbpssw_link", chain(state, NOISE, PURIFY_LINK)
        yield f"{name}_dejmps_swapped", chain(state, HERALDED, PURIFY_SWAPPED, {"purification": "dejmps"})
        yield f"{name}_uneven", on("uneven.json", state)

    yield "ket_t1_t2", chain(KET, RELAXATION)
    yield "density_t1_t2", chain(DENSITY, RELAXATION, HERALDED)
    yield "bell_t2", chain(BELL, memory(t2="15ms"))
    yield "density_t1_purified", chain(DENSITY, RELAXATION, PURIFY_SWAPPED)
    yield "failing_swaps", chain(DENSITY, FAILING_SWAPS)
    yield "failing_swaps_expiry", chain(BELL, FAILING_SWAPS, cutoff(1200))

    yield "bbpssw_swapped", chain(KET, PURIFY_SWAPPED)
    yield "bbpssw_two_rounds", chain(DENSITY, PURIFY_LINK, request(fidelity=0.9))
    both = {"purification": "dejmps"} | memory(fidelity=0.9) | request(fidelity=0.905, memo_size=8)
    yield "dejmps_link_and_swapped", chain(DENSITY, HERALDED, PURIFY_SWAPPED, both)
    yield "dejmps_four_links", chain(BELL, HERALDED, {"purification": "dejmps"}, request(fidelity=0.84, memo_size=6))
    yield "double_selection", chain(DENSITY, NOISE, PURIFY_LINK, {"purification": "double-selection"})
    yield "expedient", chain(BELL, HERALDED, NOISE, PURIFY_LINK, {"purification": "expedient"})
    yield "stringent_swapped", chain(KET, HERALDED, PURIFY_SWAPPED, request(memo_size=8), {"purification": "stringent"})
    yield "qasm", chain(KET, NOISE, PURIFY_LINK, {"purification": "bit_and_phase.qasm"})
    yield "qasm_swapped", chain(DENSITY, HERALDED, PURIFY_SWAPPED, {"purification": "bit_and_phase.qasm"})

    # Attempts queue for the channel's slots, so Alice's memories sometimes expire between the two rounds.
    brief = {
        "nodes.0.template": "brief",
        "templates.brief.MemoryArray": {"coherence_time": "300us", "frequency": "10kHz"},
    }
    yield "expiry_in_attempt", chain(KET, ONE_LINK, brief, {"defaults.QuantumChannel.frequency": "20kHz"})
    yield "expiry_in_swaps", chain(KET, cutoff(700))
    yield "expiry_in_swaps_heralded", chain(DENSITY, HERALDED, cutoff(500))
    yield "expiry_in_purification", chain(DENSITY, PURIFY_LINK, cutoff(450))
    yield "expiry_in_swapped_purification", chain(BELL, HERALDED, PURIFY_SWAPPED, request(fidelity=0.91), cutoff(700))
    staged = {"purification": "expedient"} | request(end_time="121ms")
    yield "expiry_in_stages", chain(KET, HERALDED, PURIFY_LINK, staged, cutoff(2200))

    yield "dark_counts_atom", chain(DENSITY, TWO_LINKS, detectors(dark_count=2e6, time_resolution="50ns"), SLOW_SLOTS)
    yield (
        "dark_counts_heralded",
        chain(KET, HERALDED, TWO_LINKS, detectors("SingleHeraldedBSM", dark_count=2e8, count_rate=1e10)),
    )
    yield "dead_time", chain(BELL, detectors(count_rate=2e4))
    yield "memory_rest", chain(KET, memory(frequency="3kHz"))
    yield "one_link", chain(KET, ONE_LINK)
    yield "one_link_reversed", chain(BELL, HERALDED, DECOHERENCE, request(initiator="west", responder="alice"))
    # A slow last link keeps memories full elsewhere, so a router asks its neighbour and is refused again and again.
    slow = {"qconnections.2.distance": "30km", "classical_delay": "20us"}
    yield "polling", chain(DENSITY, slow, request(responder="east", memo_size=1, end_time="81ms"))
    yield "stop_inside_request", chain(DENSITY, {"stop_time": "23.456ms"})
    yield "stop_inside_purification", chain(KET, PURIFY_SWAPPED, cutoff(3000), {"stop_time": "23.456ms"})
    yield "contention", on("mesh.json contention.json", BELL)
    yield "back_to_back", on("mesh.json back_to_back.json", KET, cutoff(1500))
    yield "back_to_back_purified", on("mesh.json back_to_back.json", DENSITY, {"requests.*.fidelity": 0.87})
    yield "random_requests", on("mesh.json random_requests.json --seed 3", KET)
    yield "random_requests_expiry", on("mesh.json random_requests.json", BELL, HERALDED, FAILING_SWAPS, cutoff(2000))


def other_cases():
    cut = {"protocol": "cutoff", "protocols.cutoff.limit": "400us"}
    yield "plugin/cutoff", run("chain.json --plugin @cutoff", BELL, DECOHERENCE, cut)
    yield "plugin/cutoff_one_link", run("chain.json --plugin @cutoff", ONE_LINK, cut)
    shake = {"protocol": "handshake"}
    yield "plugin/handshake", run("chain.json --plugin @handshake", BELL, FAILING_SWAPS, cutoff(1500), shake)
    given = under("protocols.handshake", patience="900us", waste=0.2, spare=2)
    yield "plugin/handshake_uneven", run("uneven.json --plugin @handshake", KET, shake, given)
    yield "plugin/handshake_purified", run("chain.json --plugin @handshake", DENSITY, PURIFY_SWAPPED, shake)

    # The light source of every QKD session draws from a ziggurat sampler.
    yield "qkd/sessions", run("qkd.json")
    yield "qkd/sifting_only", run("qkd.json --seed 1", {"protocol.post_processing": False})
    rough = {
        "defaults.QSDetector.detectors": [
            {"efficiency": 0.5, "dark_count": 2e4, "count_rate": 2e6, "time_resolution": "30ns"},
            {"efficiency": 0.3, "dark_count": 1e4},
        ],
        "defaults.LightSource.phase_error": 0.02,
        "qchannels.2.intercepted_share": 1,
    }
    yield "qkd/rough_hardware_and_eavesdropper", run("qkd.json", rough)
    yield "qkd/failed_blocks", run("qkd.json", {"protocol.cascade_passes": 2})
    yield "qkd/relays", run("qkd.json key_requests.json")
    yield "qkd/relays_small_pools", run("qkd.json key_requests.json --seed 2", {"protocol.pool_size": 3})

    states = itertools.cycle([KET | RELAXATION, DENSITY | RELAXATION, BELL | DECOHERENCE])
    for policy, (name, encoding) in itertools.product(("slq", "jsq"), ENCODINGS.items()):
        chosen = {"nodes.0.policy": policy, "defaults.encoding_type": encoding}
        yield f"switch/{policy}_{name}", run("switch.json", chosen, next(states))
    dark = detectors(dark_count=2e6, time_resolution="50ns") | SLOW_SLOTS | memory(frequency="10kHz")
    yield "switch/dark_counts_and_rest", run("switch.json", DENSITY, dark, {"classical_delay": "30us"})

    noise = "--gate-error 0.006 --measure-error 0.006"
    for name, command in {
        "purify/bbpssw_rounds": "purify bbpssw --fidelity 0.8,0.9 --rounds 1:2",
        "purify/dejmps_pumped": f"purify dejmps --psi-plus 0.05 --phi-minus 0.1 --rounds 3 --pump {noise}",
        "purify/expedient": f"purify expedient --fidelity 0.9 {noise}",
        "purify/qasm_relaxing": "purify bit_and_phase.qasm --fidelity 0.9 --damping 0.02 --over-rotation 0.03"
        " --t1 1ms --t2 0.5ms --gate-time 10us --measure-time 20us",
        "purify/sampled_stringent": f"purify stringent --fidelity 0.9 {noise} --method sampled --samples 200 --seed 1",
        "purify/sampled_qasm": "purify bit_and_phase.qasm --fidelity 0.9 --damping 0.05 --method sampled --samples 300",
        # The queueing system has a second ziggurat sampler.
        "queueing/slq": "switch --flows 20 --servers 4 --load 0.5 --arrivals 1e5 --trajectory 5",
        "queueing/jsq": "switch --policy jsq --flows 20 --servers 4 --load 0.6 --arrivals 1e5 --seed 1",
        "queueing/unequal_flows": "switch --flows 6 --servers 3 --load 0.3 --rates 1,3 --service-rate 1,2 --qubits 1"
        " --nodes 6 --choices 3 --arrivals 5e4",
        # The horizon has the third.
        "horizon/ring": "horizon --sites 32 --steps 4000 --runs 2 --structure-factor",
        "horizon/small_world": "horizon --sites 100 --p 0.3 --q 0.5 --steps 2000 --seed 1",
        "sweep/repeater": "sweep chain.json --set requests.0.end_time=11ms --vary protocol=nested,swap_asap --seeds 3",
        "sweep/qkd": "sweep qkd.json key_requests.json --set stop_time=30ms --seeds 2",
        "sweep/switch": "sweep switch.json --set stop_time=50ms --seeds 2",
    }.items():
        yield name, command.split()


CASES = {
    f"{short}/{name}": command for short, protocol in PROTOCOLS.items() for name, command in repeater_cases(protocol)
} | dict(other_cases())
