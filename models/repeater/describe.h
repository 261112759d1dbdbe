#pragma once

#include <string>

#include "herald/models/repeater/messages.h"

/// Messages as the trace shows them.
namespace herald::repeater {

/// For any message that a router receives.
std::string text_of(const Context& context, const Event& event);

}  // namespace herald::repeater
