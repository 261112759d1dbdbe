#include "herald/tools/python/call.h"

#include <utility>

namespace herald::python {

CallResult Call::run() {
    using Declare = void (*)(Command&, Call&, CallResult&);
    const std::map<std::string, Declare> kinds{{"run", declare_run},       {"check", declare_check},
                                               {"sweep", declare_sweep},   {"import", declare_import},
                                               {"purify", declare_purify}, {"report", declare_report}};

    std::string program = "herald";
    std::vector<char*> argv{program.data()};
    for (std::string& word : words_) argv.push_back(word.data());
    CallResult answer;
    Command::dispatch(static_cast<int>(argv.size()), argv.data(), *single_rank(), [&](Command& top) {
        Command command = top.subcommand(words_.at(0), "");
        kinds.at(words_[0])(command, *this, answer);
    });
    return answer;
}

Source Call::open(const std::string& path) const {
    const auto text = texts_.find(path);
    return text == texts_.end() ? read_source(path) : text->second;
}

void Call::warn(std::string warning) {
    const std::scoped_lock lock(mutex_);
    warnings_.push_back(std::move(warning));
}

std::vector<std::string> Call::take_warnings() {
    const std::scoped_lock lock(mutex_);
    return std::exchange(warnings_, {});
}

}  // namespace herald::python
