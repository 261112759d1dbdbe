#include "herald/tools/driver/first_rank.h"

#include "herald/support/diagnostics.h"

namespace herald {

void on_first_rank(Transport& transport, const std::function<void()>& step) {
    Bytes failure;
    try {
        if (transport.rank() == 0) step();
    } catch (const InputError& error) {
        put_list(failure, std::string_view(error.what()));
    }
    transport.broadcast(failure);
    if (failure.empty()) return;
    std::string message;
    ByteReader(failure).append_list(message);
    throw InputError(message);
}

}  // namespace herald
