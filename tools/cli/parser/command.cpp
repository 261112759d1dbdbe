#include "herald/tools/cli/command.h"

#include <charconv>

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include "herald/support/diagnostics.h"
#include "herald/support/quantity.h"

namespace herald {

Flag Flag::required() { return Flag(option_->required()); }
Flag Flag::needs(Flag other) { return Flag(option_->needs(other.option_)); }
Flag Flag::excludes(Flag other) { return Flag(option_->excludes(other.option_)); }
Flag Flag::shown_default(const std::string& text) { return Flag(option_->default_str(text)); }
bool Flag::given() const { return !option_->empty(); }

Flag Flag::not_empty() {
    return Flag(option_->check([](const std::string& text) { return text.empty() ? "the value is empty" : ""; }));
}

struct Command::Program {
    std::vector<std::shared_ptr<void>> arguments;
    std::vector<std::pair<const CLI::App*, Action>> actions;
};

void Command::dispatch(int argc, char** argv, Transport& transport, const std::function<void(Command&)>& declare) {
    CLI::App app("Herald, a parallel simulator of quantum networks", "herald");
    app.set_version_flag("--version", "herald " HERALD_VERSION);
    Program program;
    Command top(app, program);
    declare(top);
    app.require_subcommand(0, 1);
    try {
        app.parse(argc, argv);
    } catch (const CLI::Success& request) {
        if (transport.rank() == 0) app.exit(request);
        return;
    } catch (const CLI::ParseError& error) {
        throw InputError(printable(error.what()) + "; see --help");
    }
    for (const auto& [command, action] : program.actions) {
        if (command->parsed()) return action(transport);
    }
    throw InputError("name a command, as in: herald run scenario.json; see --help");
}

Command Command::subcommand(const std::string& name, const std::string& help) {
    return {*app_->require_subcommand(1)->add_subcommand(name, help)->require_subcommand(0, 1), *program_};
}

void Command::on_run(Action action) { program_->actions.emplace_back(app_, std::move(action)); }

void Command::on_run_alone(const std::string& advice, std::function<void()> action) {
    std::string name = app_->get_name();
    if (const CLI::App* parent = app_->get_parent(); parent->get_parent() != nullptr)
        name = parent->get_name() + " " + name;
    on_run([name, advice, action = std::move(action)](Transport& transport) {
        if (transport.ranks() > 1) throw InputError(fmt::format("{} runs on one rank; {}", name, advice));
        action();
    });
}

void Command::keep_alive(std::shared_ptr<void> arguments) { program_->arguments.push_back(std::move(arguments)); }

Flag Command::toggle(const std::string& name, bool& value, const std::string& help) {
    return Flag(app_->add_flag(name, value, help));
}

Flag Command::value(const std::string& name, const std::string& kind, std::function<void(const std::string&)> read,
                    const std::string& help) {
    const auto checked = [name, read = std::move(read)](const std::string& text) {
        try {
            read(text);
        } catch (const InputError& error) {
            throw CLI::ValidationError(name, error.what());
        }
    };
    return Flag(app_->add_option_function<std::string>(name, checked, help)->type_name(kind));
}

Flag Command::texts(const std::string& name, const std::string& kind, std::vector<std::string>& into,
                    const std::string& help) {
    return Flag(app_->add_option(name, into, help)->type_name(kind)->allow_extra_args(!name.starts_with('-')));
}

Flag Command::number(const std::string& name, double& into, double least, double most, const std::string& help) {
    const auto read = [=, &into](const std::string& given) { into = read_number(given, least, most); };
    return value(name, "X", read, help).shown_default(fmt::format("{}", into));
}

Flag Command::one_of(const std::string& name, std::vector<std::string_view> names, std::size_t chosen,
                     std::function<void(std::size_t)> take, const std::string& help) {
    const auto read = [names, take = std::move(take)](const std::string& text) {
        const auto found = std::ranges::find(names, text);
        if (found == names.end()) {
            throw InputError(fmt::format("{} is not one of {}", in_quotes(text), fmt::join(names, ", ")));
        }
        take(found - names.begin());
    };
    return value(name, fmt::format("{}", fmt::join(names, "|")), read, help).shown_default(std::string(names[chosen]));
}

/// CLI11's own conversion would read "-1" as a huge number, and "010" as eight.
std::uint64_t Command::read_count(const std::string& text, std::uint64_t least, std::uint64_t most) {
    std::uint64_t count = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
    bool whole = error == std::errc{} && end == text.data() + text.size();
    if (const auto decimal = parse_decimal(text); !whole && decimal && decimal->is_whole() && decimal->rounded()) {
        count = *decimal->rounded();
        whole = true;
    }
    if (!whole || count < least || count > most) {
        throw InputError(fmt::format("{} is not a whole number from {} to {}", in_quotes(text), least, most));
    }
    return count;
}

double Command::read_number(const std::string& text, double least, double most) {
    double number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    if (error != std::errc{} || end != text.data() + text.size() || !(number >= least && number <= most)) {
        throw InputError(fmt::format("{} is not a number from {} to {}", in_quotes(text), least, most));
    }
    return number;
}

}  // namespace herald
