"""Questions about the models themselves, answered from the trace of an exact search or from weighted leaves."""
