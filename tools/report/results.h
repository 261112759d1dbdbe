#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

/// `herald report`. The program finds and checks saved results, and the script in assets/ draws them.
namespace herald::page {

/// One saved result, checked and ready for the page's script.
struct Result {
    std::string_view kind;  ///< Names the function of the script that draws it.
    std::string path;
    std::string data = "{}";  ///< A JSON object.
    std::string tables{};     ///< The members of a JSON object, one for each CSV file.
};

/// All that was found at a path, with a warning for each file that was left out.
struct SavedResults {
    std::vector<Result> results;  ///< At least one.
    std::vector<std::string> warnings;
};

/// Reads the folder of a run or a sweep, a file that a command saved or printed, or a folder of such files.
/// Throws `InputError` if there is no result, or one is damaged.
SavedResults read_results(const std::filesystem::path& path);

}  // namespace herald::page
