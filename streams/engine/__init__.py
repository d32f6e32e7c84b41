"""Makes Faust safe for money. All use of Faust's private parts is in this package.

Faust keeps group membership, agents, tables and their recovery. Its own delivery guarantees are
not used: `Lane` owns the one transaction that carries a batch's results, state and position.
"""

import logging

# Faust would log a subclass's chatter under the subclass's module, as if it were ours.
FAUST_LOG = logging.getLogger("faust")
