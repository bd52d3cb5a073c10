// What the threads of a forward-checking search share: the nodes that wait, and what has been found.
//
// A thread borrows a node, searches below it for a while, and hands in its findings together with the nodes that it
// has left over. Until then the borrowed node stands for all of that, so the backlog is a whole state at any moment.
#pragma once
#include <list>
#include <mutex>
#include <utility>

#include "numbers.h"
#include "sat/lanes.h"

namespace exact {

struct Findings {
    u64 models = 0;  // told apart by the shown variables
    Real total;      // their weight
    u64 branchings = 0;
    double done = 0;  // the share of the tree, if all literals of a clause had subtrees of one size

    void add(const Findings& other) {
        models += other.models, total.add(other.total), branchings += other.branchings, done += other.done;
    }
};

// The hashes of the assignments to the shown variables that have been counted.
class Projections {
public:
    using Key = std::array<u64, 2>;  // its first half is not 0

    const u64 salt;

    Projections(u64 seed, i64 memory_bytes) : salt(seed), most_slots(size_t(memory_bytes) / (3 * sizeof(Key))) {}

    bool has(const Key& key) {
        std::lock_guard hold(mutex);
        return slot_of(key)[0];
    }

    // False if it is there already. Throws bad_alloc once they outgrow their memory.
    bool add(const Key& key) {
        std::lock_guard hold(mutex);
        if (std::exchange(slot_of(key), key)[0]) return false;
        if (2 * ++size < slots.size()) return true;
        if (slots.size() > most_slots) throw std::bad_alloc();
        for (const Key& old : std::exchange(slots, std::vector<Key>(2 * slots.size())))
            if (old[0]) slot_of(old) = old;
        return true;
    }

private:
    const size_t most_slots;
    std::mutex mutex;
    std::vector<Key> slots = std::vector<Key>(64);
    size_t size = 0;

    Key& slot_of(const Key& key) {
        size_t at = key[1] & (slots.size() - 1);
        while (slots[at][0] && slots[at] != key) at = (at + 1) & (slots.size() - 1);
        return slots[at];
    }
};

class Backlog {
public:
    struct Node {
        std::vector<Lanes> row;
        double share;  // of the tree
        bool is_borrowed = false;
    };
    using Nodes = std::list<Node>;  // the last is the next

    Projections projections;
    std::atomic<bool> failed{false};  // a thread ran out of memory, so some models may never be found

    Backlog(u64 seed, i64 memory_bytes) : projections(seed, memory_bytes) {}

    void start(Nodes first_nodes, const Findings& earlier) { nodes = std::move(first_nodes), findings = earlier; }

    // False if all nodes are borrowed. It also tells what has been found.
    bool borrow(Nodes::iterator& node, Findings& so_far) {
        std::lock_guard hold(mutex);
        auto next = std::find_if(nodes.rbegin(), nodes.rend(), [](const Node& each) { return !each.is_borrowed; });
        if (next == nodes.rend()) return false;
        node = std::prev(next.base()), so_far = findings;
        return node->is_borrowed = true;
    }

    void hand_in(Nodes::iterator node, Nodes left_over, const Findings& found) {
        std::lock_guard hold(mutex);
        nodes.splice(nodes.erase(node), left_over);
        findings.add(found);
    }

    bool is_empty() {
        std::lock_guard hold(mutex);
        return nodes.empty();
    }

    Findings found(Nodes* waiting = nullptr) {
        std::lock_guard hold(mutex);
        if (waiting) *waiting = nodes;
        return findings;
    }

private:
    std::mutex mutex;
    Nodes nodes;
    Findings findings;
};

}  // namespace exact
