#include "herald/kernel/sync/scheme.h"

namespace herald {

SchemeResult run_scheme(const Scheme& scheme, const Layout& layout, Transport& transport, std::span<Worker> workers,
                        DeferredWork& deferred, const Journal& journal, const PhaseListener& phases) {
    Team team(layout, transport.rank(), workers, deferred, phases);
    SchemeResult result{scheme(team, transport, journal), {}};
    if (team.earliest() != never || team.has_late()) throw std::logic_error("a run has ended with events left");
    result.time = team.finish();
    journal.gather(transport);
    if (transport.rank() == 0) journal.advance({never, result.windows, 0});
    return result;
}

}  // namespace herald
