// The system's ZeroMQ is not instrumented, so the thread sanitizer cannot see how its lock-free queues hand messages
// between threads. This hides the reports in which one side is inside that library or its cipher, and no others.
// NOLINTNEXTLINE(readability-identifier-naming): the sanitizer looks for this name
extern "C" [[gnu::visibility("default")]] const char* __tsan_default_suppressions() {
    return "race:libzmq.so\nrace:libsodium.so";
}
