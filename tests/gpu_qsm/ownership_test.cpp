// The rules of ownership over a second engine, which shares nothing with the dense one.

#include <array>
#include <vector>

#include "herald/gpu_qsm/engine/engine_base.h"
#include "herald/tests/gpu_qsm/harness.h"

namespace herald::qsm::test {
namespace {

struct BitLocation {
    bool bit = false;
};

struct ExportedBits final : ExportedState {
    void write(ByteWriter& out) const override { out.put_list(bits); }

    std::vector<char> bits;
};

/// Holds classical bits. A `set` gives all its qubits the value `entry`. A circuit is a CNOT from its first qubit to
/// its last, whose value is the outcome.
class BitEngine final : public EngineBase<BitEngine, BitLocation> {
  public:
    [[nodiscard]] std::unique_ptr<ExportedState> read_state(WireReader& in, unsigned /*qubits*/) const override {
        auto state = std::make_unique<ExportedBits>();
        state->bits = in.take_list<char>();
        return state;
    }
    void limit_memory(std::uint64_t /*bytes*/, std::uint64_t /*held_elsewhere*/) override {}
    [[nodiscard]] std::string_view backend() const override { return "bits"; }
    [[nodiscard]] Counters counters() const override { return {.live_qubits = table().size()}; }

  private:
    friend EngineBase;
    friend Ownership;

    template <class BitAt>
    void create(std::span<const Qubit> qubits, BitAt bit_at) {
        std::vector<Record*> records;
        for (const Qubit qubit : qubits) records.push_back(&table().insert(qubit));
        Table::link(
            records.size(), [&](std::size_t k) { return records[k]; },
            [&](Record& record, std::size_t k) { record.bit = bit_at(k); });
    }

    void set(const Operation& operation, std::span<const Qubit> qubits) {
        create(qubits, [&](std::size_t /*k*/) { return operation.entry != 0; });
    }
    void import_state(const Operation& operation) {
        const auto& state = dynamic_cast<const ExportedBits&>(log().state(operation.entry));
        create(log().qubits(operation), [&](std::size_t k) { return state.bits[k] != 0; });
    }
    static std::unique_ptr<ExportedState> export_state(Record& any, std::vector<Qubit>& qubits) {
        auto state = std::make_unique<ExportedBits>();
        Table::for_each_in_state(any, [&](const Record& record) {
            qubits.push_back(record.qubit);
            state->bits.push_back(static_cast<char>(record.bit));
        });
        return state;
    }
    void run_circuit(const Operation& /*operation*/, std::span<Record* const> named) {
        for (Record* record : named) Table::join(*named[0], *record);
        named.back()->bit ^= named.front()->bit;
        results().outcomes[current()] = named.back()->bit ? 1 : 0;
    }
    void discard(const Operation& /*operation*/, Record& record) { table().remove(record); }
    static void idle(const Operation& /*operation*/, Record& /*record*/) {}
    static void take_pair(const Operation& /*operation*/, Record& /*a*/, Record& /*b*/) {}
    static void get(const Operation& /*operation*/, std::span<Record* const> /*named*/) {}
    static bool should_execute() { return false; }
    static void execute() {}
};

/// A worker that holds sites 0 and 1 of three.
class SecondEngine : public testing::Test {
  protected:
    using Kind = Operation::Kind;

    void add(Kind kind, Qubits qubits, std::uint32_t entry = 0) {
        log_.add(kind, {{Time{static_cast<std::int64_t>(log_.size())}, 0}, 0}, entry, qubits);
    }

    BitEngine local_;
    Boundary boundary_{{true, true, false}};
    Log log_;
    Results results_;
};

TEST_F(SecondEngine, AStateOfThousandsOfQubitsMovesWhenItMeetsAGlobalOne) {
    constexpr std::uint64_t size = 3000;
    add(Kind::set, {Qubit::at(0, 0)}, 1);
    for (std::uint64_t k = 1; k < size; ++k) {
        add(Kind::set, {Qubit::at(0, k)});
        add(Kind::run, {Qubit::at(0, k - 1), Qubit::at(0, k)});
    }
    add(Kind::discard, {Qubit::at(0, 7)});
    add(Kind::set, {Qubit::at(0, size)});
    add(Kind::set, {Qubit::at(1, 0), Qubit::at(2, 0)});
    add(Kind::run, {Qubit::at(0, size - 1), Qubit::at(1, 0)});
    local_.run(log_, results_, &boundary_);
    EXPECT_EQ(local_.counters().live_qubits, 1U);
    EXPECT_EQ(boundary_.origins().size(), 2U);

    const Log& outbox = boundary_.outbox();
    ASSERT_EQ(outbox.size(), 3U);
    EXPECT_EQ(outbox.operations()[1].kind, Kind::import_state);
    EXPECT_EQ(outbox.operations()[1].count, size - 1);
    BitEngine global;
    global.run(outbox, results_);
    EXPECT_EQ(results_.outcomes[2], 1U);
    EXPECT_EQ(global.counters().live_qubits, size + 1);
    EXPECT_FALSE(global.holds(Qubit::at(0, 7)));
}

TEST_F(SecondEngine, AGlobalQubitInTheMiddleOfAnOperationForwardsIt) {
    add(Kind::set, {Qubit::at(0, 1), Qubit::at(0, 2)});
    add(Kind::set, {Qubit::at(1, 5), Qubit::at(2, 5)});
    add(Kind::run, {Qubit::at(0, 1), Qubit::at(1, 5), Qubit::at(0, 2)});
    add(Kind::set, {Qubit::at(1, 4)});  // The global QSM may hold this serial, but not the next.
    add(Kind::set, {Qubit::at(1, 6)});
    local_.run(log_, results_, &boundary_);
    EXPECT_THAT(boundary_.origins(), testing::ElementsAre(1, 2, 3));
    EXPECT_EQ(local_.counters().live_qubits, 1U);
}

TEST_F(SecondEngine, WithoutAGlobalQsmAMissingQubitIsAnErrorThatEndsTheRun) {
    add(Kind::set, {Qubit::at(0, 1)});
    add(Kind::discard, {Qubit::at(0, 2)});
    EXPECT_THAT([&] { local_.run(log_, results_); }, fails_with("measured or discarded (at 1 ps)"));
    EXPECT_THAT([&] { local_.run(Log(), results_); }, fails_with("cannot go on"));
}

}  // namespace
}  // namespace herald::qsm::test
