#pragma once

#include <string>
#include <vector>

#include "herald/gpu_qsm/global/invitation.h"
#include "herald/gpu_qsm/global/zeromq.h"

namespace herald::qsm {

/// Encrypts a server's socket, and admits only the clients on a list. CURVE alone would admit any key.
class Gatekeeper {
  public:
    /// To be made before `server` binds. A context can have only one.
    Gatekeeper(zmq::context_t& context, zmq::socket_t& server, const std::string& secret,
               std::vector<std::string> allowed_keys);

    /// Ready when a client waits for `screen_client`.
    zmq::pollitem_t knocks() { return incoming(zap_); }

    /// Answers one request for admission, if one waits.
    void screen_client();

  private:
    zmq::socket_t zap_;
    std::vector<std::string> allowed_keys_;
};

/// Gives a client's socket the keys of an invitation, if that has any.
void present_keys(zmq::socket_t& client, const Invitation& invitation);

}  // namespace herald::qsm
