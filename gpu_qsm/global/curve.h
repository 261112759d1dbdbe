#pragma once

#include <string>
#include <vector>

#include "herald/gpu_qsm/global/connection_info.h"
#include "herald/gpu_qsm/global/zeromq.h"

namespace herald::qsm {

/// Encrypts a server's socket, and admits only the clients on a list. CURVE alone would admit any key.
class Authenticator {
  public:
    /// It must be made before `server` binds. A context can have only one authenticator.
    Authenticator(zmq::context_t& context, zmq::socket_t& server, const std::string& secret,
                  std::vector<std::string> allowed_keys);

    /// A poll item that is ready when a client waits for `authenticate`.
    zmq::pollitem_t poll_item() { return incoming(zap_); }

    /// Answers one request for admission, if one waits.
    void authenticate();

  private:
    zmq::socket_t zap_;
    std::vector<std::string> allowed_keys_;
};

/// Gives a client's socket the keys of an invitation, if that has any.
void present_keys(zmq::socket_t& client, const ConnectionInfo& connection_info);

}  // namespace herald::qsm
