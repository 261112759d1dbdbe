#include <future>

#include <gtest/gtest.h>

#include "herald/gpu_qsm/backend/lost.h"
#include "herald/gpu_qsm/server/server.h"
#include "herald/tests/harness/runs.h"

namespace herald::test::losing {
namespace {

class StuckBackend final : public qsm::Backend {
  public:
    [[nodiscard]] std::string_view name() const override { return "cpu"; }
    void reserve(qsm::Operand /*pool*/, std::uint32_t /*slots*/) override { throw qsm::BackendLost("it is stuck"); }
    void run(const qsm::Program& /*program*/, std::span<const qsm::Task> /*tasks*/,
             const qsm::HostData& /*host*/) override {}
    void finish(const qsm::HostData& /*host*/) override {}
};

std::string failure_of(const std::function<void()>& step) {
    try {
        step();
    } catch (const qsm::Error& error) {
        return error.what();
    }
    return "none";
}

TEST(LostBackend, EndsTheServerAndAllItsRuns) {
    qsm::ServerOptions options;
    options.endpoint = "tcp://127.0.0.1:*";
    qsm::Server server(options, {"cpu", "for a test", [] { return std::make_unique<StuckBackend>(); }});
    auto serving = std::async(std::launch::async, [&] { server.serve(); });
    const qsm::ServerAddress address{server.endpoint(), "", ""};
    qsm::Session bystander(address, qsm::Formalism::ket_vector);

    EXPECT_TRUE(failure_of([&] {
                    run(ideal_chain(2), {}, {.offload = qsm::Offload::all, .server = address});
                }).ends_with(": it is stuck"));
    EXPECT_TRUE(failure_of([&] { bystander.usage(); }).ends_with("its back end is lost: it is stuck"));
    server.stop();
    EXPECT_EQ(failure_of([&] { serving.get(); }), "the server ends, since its back end is lost: it is stuck");
}

}  // namespace
}  // namespace herald::test::losing
