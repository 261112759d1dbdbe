#include "herald/tools/results/console.h"

#include <cstdio>
#include <string>

#include "herald/support/diagnostics.h"

namespace herald {

void tell(std::string_view label, std::string_view text) {
    std::string lines;
    for (std::size_t start = 0; start < text.size();) {
        const std::size_t end = std::min(text.find('\n', start), text.size());
        // An indented line continues the one before it.
        if (text[start] != ' ' && end > start) lines.append(label).append(": ");
        lines.append(text.substr(start, end - start)).push_back('\n');
        start = end + 1;
    }
    std::fputs(lines.c_str(), stderr);
}

}  // namespace herald
