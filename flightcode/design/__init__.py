"""Ground tools: optimisers, the primer vector, rendezvous and robust design."""
