// Lets several threads run one search together, as in Weill's ABDADA for game trees (1996).
//
// Each thread searches the whole formula, and they share the cache. A thread that opens a branch of a component notes
// its literal here. Another that meets the same component branches on the same variable, and takes the other side
// first. Dear branches go into the cache too, so that neither thread counts the other's. A lost or mistaken note costs
// only time.
#pragma once
#include "cache.h"

namespace exact {

class Claims {
public:
    // Before a second thread starts.
    void open() {
        if (!notes) notes = std::make_unique<std::atomic<u64>[]>(SIZE);
    }
    bool is_open() const { return bool(notes); }

    // NONE if no thread is known to be in this component.
    Literal of(const Key& component) const {
        const u64 note = notes[component.first % SIZE].load(std::memory_order_relaxed);
        return note >> 32 == component.second >> 32 ? Literal(note) : NONE;
    }

    void set(const Key& component, Literal literal) {
        notes[component.first % SIZE].store(component.second >> 32 << 32 | literal, std::memory_order_relaxed);
    }

    // Short-lived components soon take the place of a long-lived one, whose note matters most.
    void renew(const Key& component, Literal literal) {
        if (of(component) == NONE) set(component, literal);
    }

    static Key key_of_branch(const Key& component, Literal literal) {
        Random random{literal};
        return {component.first + random.word(), component.second + random.word()};
    }

private:
    static constexpr size_t SIZE = 1 << 15;

    std::unique_ptr<std::atomic<u64>[]> notes;
};

}  // namespace exact
