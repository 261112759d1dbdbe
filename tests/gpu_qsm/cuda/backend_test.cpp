// Runs the CUDA back end's own code over the stand-in.

#include <set>
#include <thread>

#include "herald/gpu_qsm/backend/cuda_module.h"
#include "herald/gpu_qsm/cuda/cuda_backend.h"
#include "herald/tests/gpu_qsm/conformance.h"
#include "herald/tests/gpu_qsm/cuda/stand_in/machine.h"

namespace herald::qsm::test {
namespace {

using testing::HasSubstr;

/// A machine on which no rule may be broken, and nothing may be left behind.
struct StrictMachine : Machine {
    using Machine::Machine;
    StrictMachine(const StrictMachine&) = delete;
    StrictMachine& operator=(const StrictMachine&) = delete;
    ~StrictMachine() {
        EXPECT_THAT(faults, testing::IsEmpty());
        EXPECT_EQ(resources(), 0U);
    }

    /// Ranks differ from the devices' numbers.
    [[nodiscard]] std::shared_ptr<gpu::DeviceSet> gpus() const {
        std::vector<int> ids(devices());
        std::iota(ids.rbegin(), ids.rend(), 0);
        return std::make_shared<gpu::DeviceSet>(ids);
    }
    [[nodiscard]] std::unique_ptr<Backend> backend(const gpu::Settings& settings = {}) const {
        return gpu::make_cuda_backend(gpus(), settings);
    }
};

/// The back end, with a machine of its own.
class OnStandIn final : public Backend {
  public:
    OnStandIn(int devices, const gpu::Settings& settings) : machine_(devices), backend_(machine_.backend(settings)) {}

    [[nodiscard]] std::string_view name() const override { return backend_->name(); }
    void reserve(Operand pool, std::uint32_t slots) override { backend_->reserve(pool, slots); }
    void run(const Program& program, std::span<const Task> tasks, const HostData& host) override {
        backend_->run(program, tasks, host);
    }
    void finish(const HostData& host) override { backend_->finish(host); }

  private:
    StrictMachine machine_;
    std::unique_ptr<Backend> backend_;
};

/// States go to a new device at every turn, and programs are soon forgotten.
constexpr gpu::Settings scattered{.program_bytes = 8192, .slab_bytes = 256, .imbalance_bytes = 0};
/// Small states take the way of large ones, a few at a time, and many matrices go to cuBLAS.
constexpr gpu::Settings unfused{.fused_size = 0, .gemm_width = 2, .scratch_bytes = 2048, .imbalance_bytes = 0};

Candidate stand_in(int devices, const gpu::Settings& settings) {
    return {[=] { return std::make_unique<OnStandIn>(devices, settings); }};
}

INSTANTIATE_TEST_SUITE_P(StandInOneGpu, Conformance, in_every_formalism(stand_in(1, {})), formalism_name);
INSTANTIATE_TEST_SUITE_P(StandInThreeGpus, Conformance, in_every_formalism(stand_in(3, scattered)), formalism_name);
INSTANTIATE_TEST_SUITE_P(StandInUnfused, Conformance, in_every_formalism(stand_in(2, unfused)), formalism_name);
INSTANTIATE_TEST_SUITE_P(StandIn, Trials, testing::Values(stand_in(3, scattered), stand_in(2, unfused)));

std::vector<Answer> run_script_on(std::unique_ptr<Backend> backend, const Script& script, double cut = 0,
                                  Formalism formalism = Formalism::ket_vector) {
    const ScriptRunner runner(script);
    DenseEngine engine(runner.catalog(), formalism, std::move(backend));
    return runner.run_script(engine, cut, 1);
}

/// Joins two pairs, which lie on two devices if there are two, and then takes a GEMM and a measurement.
Script short_script() {
    ScriptWriter writer(1);
    writer.entangle(4);
    writer.dense_gate({0, 1, 2, 3});
    writer.measure({1, 2});
    writer.get({0, 3});
    return writer.script;
}

TEST(StandInCuda, AMillionAmplitudesGetAThreadEachAndAgreeWithTheCpu) {
    StrictMachine machine(2);
    const Script script = million_amplitudes();
    EXPECT_EQ(difference(run_script_on(machine.backend(), script, 1), run_script_on(make_cpu_backend(), script), 1e-12),
              "");
    EXPECT_GE(machine.widest_launch, 1 << 20);
    EXPECT_GT(machine.calls["ncclSend"], 0U);
}

TEST(RealGpu, AMillionAmplitudesAgreeWithTheCpu) {
    std::unique_ptr<Backend> backend;
    try {
        backend = make_real_gpu_backend();
    } catch (const Error& error) {
        if (!no_gpu_here(error)) throw;
        GTEST_SKIP() << error.what();
    }
    const Script script = million_amplitudes();
    EXPECT_EQ(
        difference(run_script_on(std::move(backend), script, 1), run_script_on(make_cpu_backend(), script), 1e-12), "");
}

TEST(StandInCuda, TheFusedKernelAgreesWithTheCpuBitForBit) {
    for (const Formalism formalism : all_formalisms) {
        StrictMachine machine(2);
        const Script script = in_parallel(ScriptGenerator(11, options_for(formalism, 100, 5)).script(), 3);
        EXPECT_EQ(difference(
                      run_script_on(machine.backend({.gemm_width = ~0U, .imbalance_bytes = 0}), script, 0.1, formalism),
                      run_script_on(make_cpu_backend(), script, 0.1, formalism), 0),
                  "");
        EXPECT_GT(machine.calls["ncclSend"], 0U);
    }
}

TEST(StandInCuda, AGroupIsOneLaunchAndAWindowIsOneCopyEachWay) {
    StrictMachine machine(1);
    ScriptWriter writer(3);
    writer.entangle(4);
    writer.measure({1, 2});
    writer.measure({0, 3});
    const ScriptRunner runner(in_parallel(writer.script, 300));
    DenseEngine engine(runner.catalog(), Formalism::ket_vector, machine.backend());
    const std::vector<Answer> answers = runner.run_script(engine, 0, 1);
    const std::uint64_t groups = engine.counters().batches;

    // The second time, the programs are on the device and all memory is there.
    machine.calls.clear();
    EXPECT_EQ(runner.run_script(engine, 0, 1), answers);
    machine.calls.erase("cudaSetDevice");
    using Calls = std::map<std::string, std::uint64_t>;
    EXPECT_EQ(groups, 5U);
    EXPECT_EQ(
        machine.calls,
        (Calls{{"launch_entries", 2}, {"launch_fused", 3}, {"cudaMemcpyAsync", 2}, {"cudaStreamSynchronize", 1}}));
}

TEST(StandInCuda, ADenseGateOnABatchIsOneGemm) {
    StrictMachine machine(1);
    const Script script = in_parallel(short_script(), 20);
    EXPECT_EQ(difference(run_script_on(machine.backend(), script), run_script_on(make_cpu_backend(), script), 1e-12),
              "");
    EXPECT_EQ(machine.calls["cublasDgemm"], 1U);
}

TEST(StandInCuda, StatesAreSpreadByLoadAndMoveInOneTransferForEachRoute) {
    StrictMachine machine(3);
    ScriptWriter writer(4);
    writer.entangle(4);
    const ScriptRunner runner(in_parallel(writer.script, 1000));
    DenseEngine engine(runner.catalog(), Formalism::ket_vector,
                       machine.backend({.slab_bytes = 4096, .imbalance_bytes = 1024}));
    runner.run_script(engine, 0, 1);
    const auto [least, most] = std::minmax({machine.bytes_on(0), machine.bytes_on(1), machine.bytes_on(2)});
    EXPECT_LT(most - least, sizeof(double) * 1000 * 32 / 4);
    EXPECT_EQ(machine.calls["ncclGroupEnd"], 1U);
    EXPECT_THAT(machine.calls["ncclSend"], testing::AllOf(testing::Gt(0U), testing::Le(12U)));
}

TEST(StandInCuda, MemoryStaysBoundedUnderEndlessNewPrograms) {
    StrictMachine machine(1);
    const auto backend = machine.backend({.program_bytes = gpu::mebibyte});
    const Operand pool{PoolId{1}, 4096};
    const std::array<Task, 1> task{};
    backend->reserve(pool, 1);
    for (int round = 0; round < 200; ++round) {
        const Program program{{}, {}, pool, Prepare{std::vector<double>(pool.size), {1}}};
        backend->run(program, task, {});
        backend->finish({});
        ASSERT_LT(machine.bytes_on(0), 2 * gpu::mebibyte);
    }
}

TEST(StandInCuda, RunningOutOfMemoryNamesTheSize) {
    StrictMachine machine(1);
    machine.device_bytes = 3 * gpu::mebibyte;
    const Operand pool{PoolId{1}, 1U << 19U};
    const Program upload{{}, {}, pool, Upload{}};
    const std::array<Task, 1> task{};
    std::vector<double> values(pool.size);
    const auto backend = machine.backend();
    backend->reserve(pool, 1);
    backend->run(upload, task, {{}, values});
    const auto finish = [&] { backend->finish({{}, values}); };
    EXPECT_THAT(finish, fails_with("GPU 0 is out of memory: 4194304 bytes are needed for quantum states, and 3145728 "
                                   "of its 3145728 bytes are free"));
    EXPECT_THAT(finish, fails_with("cannot go on after an error"));

    machine.pinned_bytes = 100;
    EXPECT_THAT([&] { run_script_on(machine.backend(), short_script()); },
                fails_with("4096 bytes of pinned host memory"));
}

TEST(StandInCuda, AFailureOfAnyCallIsReportedAndLeaksNothing) {
    const Script script = short_script();
    const ScriptRunner runner(script);
    const std::vector<Answer> expected = run_script_on(make_cpu_backend(), script);
    std::set<std::string> failed;
    for (std::uint64_t call = 1;; ++call) {
        StrictMachine machine(2);
        machine.failing_call = call;
        std::string report;
        testing::internal::CaptureStderr();
        try {
            DenseEngine engine(runner.catalog(), Formalism::ket_vector, machine.backend(scattered));
            EXPECT_EQ(difference(runner.run_script(engine, 0, 1), expected, 1e-12), "");
        } catch (const Error& error) {
            report = error.what();
        }
        report += testing::internal::GetCapturedStderr();
        if (machine.failed_call.empty()) break;
        EXPECT_THAT(report, HasSubstr("failed in " + machine.failed_call + ": the stand-in says no")) << call;
        failed.insert(machine.failed_call);
    }
    EXPECT_THAT(failed, testing::UnorderedElementsAre(
                            "cudaSetDevice", "cudaStreamCreateWithFlags", "cudaStreamDestroy", "cudaStreamQuery",
                            "cudaStreamSynchronize", "cudaMalloc", "cudaMallocHost", "cudaFree", "cudaFreeHost",
                            "cudaMemcpyAsync", "launch_entries", "launch_fused", "cublasCreate", "cublasSetStream",
                            "cublasDgemm", "cublasDestroy", "ncclCommInitAll", "ncclGroupStart", "ncclSend", "ncclRecv",
                            "ncclGroupEnd", "ncclCommGetAsyncError", "ncclCommDestroy"));
}

TEST(StandInCuda, ABrokenLinkEndsOneRunAndNotTheNext) {
    StrictMachine machine(2);
    const auto gpus = machine.gpus();
    const Script script = short_script();
    gpu::Settings settings = scattered;
    const auto run_script = [&] { return run_script_on(gpu::make_cuda_backend(gpus, settings), script); };

    machine.links_hang = machine.links_report_error = true;
    EXPECT_THAT(run_script, fails_with("a transfer between GPUs: the stand-in says no"));
    machine.links_report_error = false;
    settings.transfer_timeout = {};
    EXPECT_THAT(run_script, fails_with("a transfer between GPUs: not done after 0 ms"));
    EXPECT_EQ(machine.calls["ncclCommAbort"], 4U);

    machine.links_hang = false;
    settings = scattered;
    EXPECT_EQ(difference(run_script(), run_script_on(make_cpu_backend(), script), 1e-12), "");
}

TEST(StandInCuda, RunsShareANodeAndMayChangeThreads) {
    StrictMachine machine(2);
    const auto gpus = machine.gpus();
    const auto serve = [&](std::uint64_t seed) {
        const Script script = ScriptGenerator(seed, options_for(Formalism::ket_vector, 150)).script();
        const ScriptRunner runner(script);
        auto engine = std::make_unique<DenseEngine>(runner.catalog(), Formalism::ket_vector,
                                                    gpu::make_cuda_backend(gpus, scattered));
        std::vector<Answer> answers;
        std::thread([&] { EXPECT_NO_THROW(answers = runner.run_script(*engine, 0.5, 1)); }).join();
        std::thread([&] { engine.reset(); }).join();
        ASSERT_EQ(answers.size(), script.size());
        EXPECT_EQ(difference(answers, run_script_on(make_cpu_backend(), script), 1e-12), "");
    };
    std::vector<std::jthread> runs;
    runs.reserve(4);
    for (std::uint64_t seed = 0; seed < 4; ++seed) runs.emplace_back(serve, seed);
    runs.clear();
    EXPECT_EQ(machine.calls["ncclCommInitAll"], 1U);
}

TEST(StandInCuda, TheModuleUsesTheGpusThatWorkOrSaysWhyThereAreNone) {
    ChosenBackend chosen;
    const auto open = [&] { HERALD_CUDA_ENTRY(chosen); };
    {
        StrictMachine machine(3);
        machine.device_without_kernels = 0;
        open();
        EXPECT_THAT(chosen.reason, testing::MatchesRegex("using GPU 1 .*, GPU 2 .stand-in.; left out: GPU 0.*sm_80.*"));
        const Script script = short_script();
        EXPECT_EQ(difference(run_script_on(chosen.make(), script), run_script_on(make_cpu_backend(), script), 1e-12),
                  "");
        chosen = {};
    }
    StrictMachine machine(1);
    for (const char* call : {"cudaGetDeviceCount", "cudaGetDeviceProperties", "cudaSetDevice", "loading kernels"}) {
        machine.call_count = 0;
        ++machine.failing_call;
        EXPECT_THAT(open, fails_with(std::string("failed in ") + call));
    }
    machine.driver_status = cudaErrorInsufficientDriver;
    EXPECT_THAT(open, fails_with("there is no NVIDIA driver"));
    machine.driver_status = cudaErrorNoDevice;
    EXPECT_THAT(open, fails_with("no GPU is visible"));
}

}  // namespace
}  // namespace herald::qsm::test
