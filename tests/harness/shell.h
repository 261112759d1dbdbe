#pragma once

#include <filesystem>
#include <string>

#include <gtest/gtest.h>

namespace herald::test {

struct Finished {
    int status = -1;
    std::string out;
    std::string err;
};

/// Runs the built program as a user would, in a folder of the test's own.
class InFolder : public testing::Test {
  protected:
    void SetUp() override;
    void TearDown() override;

    /// `herald` is on the path, and $examples is the folder of examples.
    Finished shell(const std::string& command);

    /// The command must exit with status 2, print nothing, and have `message` in what it tells the user.
    void expect_bad_input(const std::string& command, const std::string& message);

    /// What to put before `herald` to run it on `ranks` ranks.
    static std::string launcher(unsigned ranks);
    static bool has_mpi();

    void write(const std::string& name, const std::string& text);
    std::string read(const std::string& name);
    bool exists(const std::string& name) { return std::filesystem::exists(folder_ / name); }

  private:
    std::filesystem::path folder_;
};

}  // namespace herald::test
