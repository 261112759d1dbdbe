#include <gmock/gmock.h>

#include "herald/tests/tools/studies/purify/purify.h"

namespace herald::test {
namespace {

using testing::HasSubstr;

TEST_F(Purify, WarnsOfACircuitThatSpoilsPerfectPairs) {
    for (const char* flags : {"", "--method sampled --samples 10", "--rounds 1:3 --gate-error 0.01"}) {
        const Finished run = shell(
            std::string("herald purify $examples/../tests/data/cases/dejmps_sign_slip.qasm --fidelity 0.9 --json ") +
            flags);
        EXPECT_EQ(run.status, 0);
        EXPECT_THAT(run.err, HasSubstr("dejmps_sign_slip.qasm: the circuit does not keep perfect pairs in Φ+"));
        EXPECT_EQ(run.err, "warning: " + nlohmann::json::parse(run.out)["doubts"].at(0).get<std::string>() + "\n");
    }
}

TEST_F(Purify, SaysHowMuchACircuitSpoilsPerfectPairs) {
    // The same rx(t) at both sides leaves a fidelity of cos(t)^2, whichever kept pair it is on.
    write_circuit("two.qasm", 3, "cx #[0],#[2];\nrx(pi/6) #[1];\n", 2);
    EXPECT_THAT(study("two.qasm")["doubts"].at(0).get<std::string>(), HasSubstr("their fidelity falls to 0.75;"));
    write_circuit("wide.qasm", 8, ring(8) + "rx(pi/6) #[0];\n");
    EXPECT_THAT(study("wide.qasm --samples 2")["doubts"].at(0).get<std::string>(), HasSubstr("falls to 0.75"));
}

TEST_F(Purify, NoiseIsNoReasonToDoubtASoundCircuit) {
    write_circuit("wide.qasm", 8, ring(8));
    for (const char* arguments : {"$examples/bit_and_phase.qasm --fidelity 0.3 --over-rotation 0.5", "expedient",
                                  "wide.qasm --samples 2 --gate-error 0.5"}) {
        EXPECT_EQ(study(arguments)["doubts"], nlohmann::json::array()) << arguments;
    }
}

}  // namespace
}  // namespace herald::test
