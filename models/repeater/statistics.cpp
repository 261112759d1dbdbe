#include "herald/models/repeater/statistics.h"

namespace herald::repeater {

void RequestStatistics::merge(const RequestStatistics& other) {
    if (other.has_request) {
        has_request = true;
        request = other.request;
        status = other.status;
        full_router = other.full_router;
    }
    estimated.add(other.estimated);
    completed.add(other.completed);
}

}  // namespace herald::repeater
