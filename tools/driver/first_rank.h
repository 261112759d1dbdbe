#pragma once

#include <functional>

#include "herald/kernel/transport.h"

/// Work that rank 0 does for all. All ranks call these together.
namespace herald {

/// Runs `step` on rank 0 alone, while the others wait. If it throws an `InputError`, all ranks throw it. Any other
/// exception leaves rank 0 alone, so the caller must abort the transport.
void on_first_rank(Transport& transport, const std::function<void()>& step);

/// Gives every rank the vector or string of rank 0.
template <class List>
void share_list(Transport& transport, List& list) {
    if (transport.ranks() == 1) return;
    Bytes bytes;
    put_list(bytes, list);
    transport.broadcast(bytes);
    list.clear();
    ByteReader(bytes).append_list(list);
}

}  // namespace herald
