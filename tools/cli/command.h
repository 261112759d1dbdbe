#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "herald/kernel/transport.h"

namespace CLI {
class App;
class Option;
}  // namespace CLI

/// How a command declares its flags. CLI11 does the parsing, but is slow to compile, so it stays behind this.
namespace herald {

/// A declared flag. Each setter returns the flag, so that calls can be chained.
class Flag {
  public:
    explicit Flag(CLI::Option* option) : option_(option) {}

    Flag required();
    Flag needs(Flag other);
    Flag excludes(Flag other);
    /// Refuses an empty value, so that an unset shell variable does not pass for a flag that was not given.
    Flag not_empty();
    /// What `--help` gives as the default.
    Flag shown_default(const std::string& text);

    /// Whether the user gave the flag. It is known only after parsing.
    [[nodiscard]] bool given() const;

  private:
    CLI::Option* option_;
};

/// A command or subcommand, on which flags are declared. A name without dashes is positional. The value that a variable
/// holds when its flag is declared is the default, and the variable must last until the action has ended.
class Command {
  public:
    /// Runs on all ranks together. An `InputError` must come on all of them.
    using Action = std::function<void(Transport&)>;

    /// Has `declare` add the commands, parses the arguments, and runs the one that they name.
    static void dispatch(int argc, char** argv, Transport& transport, const std::function<void(Command&)>& declare);

    /// Adds a subcommand, and returns it. A command with no action of its own requires one of its subcommands.
    Command subcommand(const std::string& name, const std::string& help);
    /// Sets what the command does once its flags are parsed.
    void on_run(Action action);
    /// As `on_run`, but the command refuses to run on several ranks, and gives `advice` on what to do instead.
    void on_run_alone(const std::string& advice, std::function<void()> action);

    /// Makes a place for the values of flags, which lasts until the action has ended.
    template <class Arguments>
    Arguments& keep() {
        const auto arguments = std::make_shared<Arguments>();
        keep_alive(arguments);
        return *arguments;
    }

    /// Declares a flag without a value.
    Flag toggle(const std::string& name, bool& value, const std::string& help);
    Flag json(bool& value) { return toggle("--json", value, "Print one JSON object"); }

    /// Declares a flag whose value `read` parses. `kind` stands for the value in `--help`. If `read` throws
    /// `InputError`, the flag's name is put before the message.
    Flag value(const std::string& name, const std::string& kind, std::function<void(const std::string&)> read,
               const std::string& help);

    /// Into a `std::string` or an optional one.
    template <class Text>
    Flag text(const std::string& name, const std::string& kind, Text& into, const std::string& help) {
        return value(
            name, kind, [&into](const std::string& given) { into = given; }, help);
    }
    /// A positional takes any number of values, and a flag one each time.
    Flag texts(const std::string& name, const std::string& kind, std::vector<std::string>& into,
               const std::string& help);

    template <class Number>
    Flag count(const std::string& name, Number& into, std::uint64_t least, std::uint64_t most,
               const std::string& help) {
        const auto read = [=, &into](const std::string& given) {
            into = static_cast<Number>(read_count(given, least, most));
        };
        return value(name, "N", read, help).shown_default(std::to_string(into));
    }

    /// Both bounds are included.
    Flag number(const std::string& name, double& into, double least, double most, const std::string& help);

    /// `names` are those of the enumeration's values, in their order, and last as long as the program.
    template <class Enum, class Names>
    Flag choice(const std::string& name, Enum& into, const Names& names, const std::string& help) {
        const auto take = [&into](std::size_t index) { into = static_cast<Enum>(index); };
        return one_of(name, {names.begin(), names.end()}, static_cast<std::size_t>(into), take, help);
    }

    /// These throw `InputError`. A count may have an exponent, as in 1e9.
    static std::uint64_t read_count(const std::string& text, std::uint64_t least, std::uint64_t most);
    static double read_number(const std::string& text, double least, double most);

  private:
    struct Program;

    Command(CLI::App& app, Program& program) : app_(&app), program_(&program) {}

    void keep_alive(std::shared_ptr<void> arguments);
    Flag one_of(const std::string& name, std::vector<std::string_view> names, std::size_t chosen,
                std::function<void(std::size_t)> take, const std::string& help);

    CLI::App* app_;
    Program* program_;
};

}  // namespace herald
