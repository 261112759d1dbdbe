#pragma once

#include "herald/models/scenario/common_keys.h"

/// The keys that describe hardware: the components of a template, the gates of a node, and fibres.
namespace herald::hardware::key {

using namespace common_keys;

inline constexpr Parameter memory_fidelity{.name = "fidelity",
                                           .default_value = "0.85",
                                           .bounds = probability,
                                           .is_fidelity = true,
                                           .meaning = "Of a fresh pair. A link takes the lower of its two routers'"};
inline constexpr Parameter memory_frequency{
    .name = "frequency",
    .unit = Unit::hertz,
    .default_value = "8e7",
    .bounds = {.low = any_rate.low, .or_zero = true},
    .unit_hint = {0, 100, "2kHz"},
    .meaning = "A memory rests 1/`frequency` after it emits; with 0, not at all"};
inline constexpr Parameter memory_efficiency{.name = "efficiency",
                                             .default_value = "1",
                                             .bounds = probability,
                                             .meaning = "Chance that a photon enters the fibre"};
inline constexpr Parameter coherence_time{
    .name = "coherence_time",
    .unit = Unit::seconds,
    .default_value = "-1",
    .bounds = {.low = -1, .or_infinity = true},
    .unit_hint = {1e6, unbounded, "1.3s"},
    .meaning = "With -1, a memory does not expire, and only `t1` and `t2` make it decohere",
    .when_unused =
        "cutoff_flag is false, so memories do not expire, and without decoherence_errors they do not decay "
        "at this rate; or every template has its own"};
inline constexpr Parameter cutoff_ratio{
    .name = "cutoff_ratio",
    .default_value = "1",
    .bounds = {.low = 1e-12},
    .meaning = "A memory expires `cutoff_ratio` × `coherence_time` after its first emission",
    .when_unused = "there is no coherence_time, or cutoff_flag is false, or every template has its own"};
inline constexpr Parameter cutoff_flag{
    .name = "cutoff_flag", .type = ValueType::flag, .default_value = "true", .meaning = "Whether memories expire"};
inline constexpr Parameter decoherence_errors{
    .name = "decoherence_errors",
    .shape = Shape::list,
    .bounds = probability,
    .length = 3,
    .meaning =
        "Shares of X, Y and Z in the errors, which come at rate 1/`coherence_time`. They sum to 1. If absent, "
        "equal shares under `bell_diagonal` without `t1` and `t2`, and no such errors otherwise",
    .when_unused = "there is no coherence_time, or every template has its own"};
inline constexpr Parameter t1{.name = "t1",
                              .unit = Unit::seconds,
                              .bounds = {.low = 1e-12, .or_infinity = true},
                              .unit_hint = coherence_time.unit_hint,
                              .meaning = "A qubit decays from 1 to 0 at rate 1/`t1`. Not under `bell_diagonal`",
                              .when_unused = "every template has its own"};
inline constexpr Parameter t2{.name = "t2",
                              .unit = Unit::seconds,
                              .bounds = t1.bounds,
                              .unit_hint = coherence_time.unit_hint,
                              .meaning =
                                  "A qubit loses its phase at rate 1/`t2`, which counts what `t1` does to it. At "
                                  "most twice `t1`, and that if absent",
                              .when_unused = t1.when_unused};
inline constexpr Parameter wavelength{.name = "wavelength",
                                      .when_unused = "loss follows from the fibre's attenuation alone"};
inline constexpr auto memory_keys = keys(memory_fidelity, memory_frequency, memory_efficiency, coherence_time,
                                         cutoff_ratio, cutoff_flag, decoherence_errors, t1, t2, wavelength);
inline constexpr Section memory_section{"MemoryArray", memory_keys};

inline constexpr Parameter detector_efficiency{.name = "efficiency",
                                               .default_value = "0.9",
                                               .bounds = probability,
                                               .meaning = "Chance that a photon makes a click"};
inline constexpr Parameter dark_count{.name = "dark_count",
                                      .unit = Unit::hertz,
                                      .default_value = "0",
                                      .bounds = {0, 1e12},
                                      .unit_hint = {0, 1e-3, "100Hz"},
                                      .meaning = "Rate of clicks without a photon"};
inline constexpr Parameter count_rate{.name = "count_rate",
                                      .unit = Unit::hertz,
                                      .default_value = "2.5e7",
                                      .bounds = any_rate,
                                      .unit_hint = rate_meant_in_megahertz,
                                      .meaning = "A detector is blind for 1/`count_rate` after a click, rounded up"};
inline constexpr Parameter time_resolution{.name = "time_resolution",
                                           .type = ValueType::time,
                                           .unit = Unit::picoseconds,
                                           .default_value = "150",
                                           .bounds = any_delay,
                                           .unit_hint = {0, 1, "150ps"},
                                           .meaning = "The time of a click is rounded to a multiple of this"};
inline constexpr auto detector_keys = keys(detector_efficiency, dark_count, count_rate, time_resolution);
inline constexpr Section detector_section{"detectors", detector_keys};

inline constexpr Parameter detectors{.name = "detectors",
                                     .type = ValueType::object,
                                     .shape = Shape::list,
                                     .length = 2,
                                     .section = &detector_section,
                                     .meaning = "The station's detectors"};
inline constexpr Parameter success_rate{.name = "success_rate",
                                        .default_value = "0.5",
                                        .bounds = probability,
                                        .meaning = "Chance that two photons go to different detectors"};
inline constexpr auto single_atom_keys = keys(detectors);
inline constexpr Section single_atom_section{"SingleAtomBSM", single_atom_keys};
inline constexpr auto single_heralded_keys = keys(detectors, success_rate);
inline constexpr Section single_heralded_section{"SingleHeraldedBSM", single_heralded_keys};

inline constexpr Parameter slot_frequency{.name = "frequency",
                                          .unit = Unit::hertz,
                                          .default_value = "8e7",
                                          .bounds = any_rate,
                                          .unit_hint = rate_meant_in_megahertz,
                                          .meaning = "Slots a second. A link runs at the pace of its slower arm"};
inline constexpr auto fibre_keys = keys(slot_frequency);
inline constexpr Section fibre_section{"QuantumChannel", fibre_keys};

inline constexpr Parameter memory_array{.name = "MemoryArray",
                                        .type = ValueType::object,
                                        .section = &memory_section,
                                        .meaning = "A router's memories",
                                        .when_unused = "no router has this template"};
/// In the order of `Encoding`.
inline constexpr std::array<std::string_view, 2> encodings{"single_atom", "single_heralded"};
inline constexpr Parameter encoding_type{
    .name = "encoding_type",
    .type = ValueType::choice,
    .default_value = "single_atom",
    .choices = encodings,
    .meaning = "A station's link protocol, under any formalism. `single_atom` is Barrett–Kok",
    .when_unused = "no station takes it from here"};
inline constexpr Parameter single_atom_bsm{
    .name = "SingleAtomBSM",
    .type = ValueType::object,
    .section = &single_atom_section,
    .meaning = "A `single_atom` station",
    .when_unused = "no station with this template has encoding_type single_atom"};
inline constexpr Parameter single_heralded_bsm{
    .name = "SingleHeraldedBSM",
    .type = ValueType::object,
    .section = &single_heralded_section,
    .meaning = "A `single_heralded` station",
    .when_unused = "no station with this template has encoding_type single_heralded"};
inline constexpr Parameter quantum_channel{.name = "QuantumChannel",
                                           .type = ValueType::object,
                                           .section = &fibre_section,
                                           .meaning = "The fibres into a station",
                                           .when_unused = "no station takes it from here"};

inline constexpr double max_router_memories = 1'000'000;

inline constexpr Parameter gate_fidelity{
    .name = "gate_fidelity",
    .default_value = "1",
    .bounds = probability,
    .is_fidelity = true,
    .meaning = "Chance that a router's two-qubit gate does not leave its qubits fully mixed",
    .when_unused = "a station has no gates"};
inline constexpr Parameter measurement_fidelity{.name = "measurement_fidelity",
                                                .default_value = "1",
                                                .bounds = probability,
                                                .is_fidelity = true,
                                                .meaning = "Chance that a router's measurement reports the right bit",
                                                .when_unused = "a station measures no memories"};
inline constexpr Parameter arm_router{
    .name = "source", .type = ValueType::text, .required = true, .meaning = "A router"};
inline constexpr Parameter arm_station{
    .name = "destination", .type = ValueType::text, .required = true, .meaning = "A station"};
inline constexpr Parameter distance{.name = "distance",
                                    .unit = Unit::metres,
                                    .required = true,
                                    .bounds = any_distance,
                                    .unit_hint = distance_meant_in_kilometres,
                                    .meaning = "From end to end"};
inline constexpr Parameter attenuation{.name = "attenuation",
                                       .unit = Unit::decibels_per_metre,
                                       .required = true,
                                       .unit_hint = {0.01, unbounded, "0.2 dB/km"},
                                       .meaning = "Loss in the fibre"};
inline constexpr Parameter own_frequency{.name = "frequency",
                                         .unit = Unit::hertz,
                                         .bounds = any_rate,
                                         .unit_hint = rate_meant_in_megahertz,
                                         .meaning = "In place of the `frequency` of the station's `QuantumChannel`"};

/// In the order of `qsm::Formalism`.
inline constexpr std::array<std::string_view, 3> formalisms{"ket_vector", "density_matrix", "bell_diagonal"};
inline constexpr Parameter formalism{.name = "formalism",
                                     .type = ValueType::choice,
                                     .default_value = "ket_vector",
                                     .choices = formalisms,
                                     .meaning = "How quantum states are held"};
}  // namespace herald::hardware::key
