"""Reading, propagating and simplifying clauses, and their search trees."""
