// A circuit is a formula's models written as sums and products of literals: a smooth d-DNNF with two children a node.
//
// The children of a product have no variable in common. Those of a sum have the same variables and no model in common.
// So with a weight in place of each literal, the circuit computes the weighted count.
//
// Nodes are numbered: NEVER, ALWAYS, the literals by their codes, and then the inner nodes, children before parents.
// Only the inner nodes are stored, and the last of them is the root. Hidden variables do not occur.
#pragma once
#include "bits.h"
#include "exact/memory.h"

namespace ddnnf {

using namespace sat;

constexpr u32 NEVER = 0, ALWAYS = 1, SUM = u32(1) << 31;

struct Node {
    u32 left, tagged;  // the right child, plus SUM for a sum

    u32 right() const { return tagged & ~SUM; }
    bool is_sum() const { return tagged >> 31; }
};

// A view of finished nodes.
struct Circuit {
    const Node* nodes = nullptr;
    u32 inner = 0, variables = 0;

    u32 leaves() const { return 2 * variables + 2; }
    u32 size() const { return leaves() + inner; }
    u32 root() const { return size() - 1; }
    const Node& operator[](u32 number) const { return nodes[number - leaves()]; }

    bool is_ordered() const {
        for (u32 number = leaves(); number < size(); ++number)
            if (std::max((*this)[number].left, (*this)[number].right()) >= number) return false;
        return inner > 0;
    }
};

// Makes nodes, and finds most of those that it has made before, so that equal parts are shared.
class Builder {
public:
    u32 variables;
    i64 work = 0;

    explicit Builder(u32 variables = 0) : variables(variables), recent(1024) {}

    u32 leaves() const { return 2 * variables + 2; }
    size_t inner() const { return nodes.size(); }

    u32 product(u32 a, u32 b) {
        if (a > b) std::swap(a, b);
        return a == NEVER ? NEVER : a == ALWAYS ? b : shared({a, b});
    }

    u32 sum(u32 a, u32 b) {
        if (a > b) std::swap(a, b);
        return a == NEVER ? b : shared({a, b | SUM});
    }

    u32 either(Variable variable) { return sum(2 * variable, 2 * variable + 1); }

    // As a balanced tree, so that an assumption touches few nodes. It reorders the factors.
    u32 product_of(std::vector<u32>& factors) {
        if (factors.empty()) return ALWAYS;
        std::sort(factors.begin(), factors.end());
        work += 4 * i64(factors.size());
        return folded(factors.data(), factors.data() + factors.size());
    }

    // Another circuit, with one of this builder's nodes in place of each of its leaves. Gives the root.
    u32 graft(const Circuit& other, const std::vector<u32>& leaf_images) {
        const u32 first = leaves() + u32(nodes.size());
        auto image = [&](u32 number) {
            return number < other.leaves() ? leaf_images[number] : number - other.leaves() + first;
        };
        nodes.reserve(nodes.size() + other.inner + 2 * size_t(variables));
        for (const Node* node = other.nodes; node != other.nodes + other.inner; ++node)
            append({image(node->left), image(node->right()) | (node->tagged & SUM)});
        return image(other.root());
    }

    // An equal node that comes after all others, so that the nodes up to it are a circuit.
    u32 as_root(u32 number) { return append({number, ALWAYS}); }

    // The inner nodes. The builder is spent.
    std::vector<Node> all() { return std::move(nodes); }

    // The inner nodes that this root reaches. The builder is spent.
    std::vector<Node> finish(u32 root) {
        const u32 first = leaves();
        recent = {};
        if (root < first) return {{root, ALWAYS}};
        nodes.resize(root + 1 - first);
        std::vector<u32> numbers(root + 1, 0);  // first whether each is reached
        numbers[root] = 1;
        for (u32 number = root; number >= first; --number)
            if (numbers[number]) numbers[nodes[number - first].left] = numbers[nodes[number - first].right()] = 1;
        u32 next = 0;
        for (; next < first; ++next) numbers[next] = next;
        for (u32 number = first; number <= root; ++number) {
            if (!numbers[number]) continue;
            Node node = nodes[number - first];
            nodes[next - first] = {numbers[node.left], numbers[node.right()] | (node.tagged & SUM)};
            numbers[number] = next++;
        }
        nodes.resize(next - first);
        return std::move(nodes);
    }

private:
    static constexpr size_t MOST_RECENT = size_t(1) << 21;

    struct Entry {
        Node node;
        u32 number;
    };

    std::vector<Node> nodes;
    std::vector<Entry, exact::TableAllocator<Entry>> recent;  // by hash; a later node takes an earlier one's place

    Entry& entry_for(Node node) {
        u64 hash = (u64(node.left) << 32 | node.tagged) * 0x9e3779b97f4a7c15ULL;
        return recent[(hash >> 40) & (recent.size() - 1)];
    }

    u32 append(Node node) {
        if (leaves() + nodes.size() >= SUM) throw std::bad_alloc();
        nodes.push_back(node);
        return leaves() + u32(nodes.size()) - 1;
    }

    u32 shared(Node node) {
        Entry& entry = entry_for(node);
        work += recent.size() < MOST_RECENT / 8 ? 6 : 20;
        // The newest node has no parent yet, so there is no need to wait for the table.
        if (node.right() + 1 != leaves() + nodes.size() && entry.node.left == node.left &&
            entry.node.tagged == node.tagged)
            return entry.number;
        const u32 number = append(node);
        entry = {node, number};
        if (2 * nodes.size() > recent.size() && recent.size() < MOST_RECENT) grow();
        return number;
    }

    void grow() {
        recent.assign(2 * recent.size(), {});
        for (u32 at = 0; at < nodes.size(); ++at) entry_for(nodes[at]) = {nodes[at], leaves() + at};
    }

    // Cut at the highest bit in which the numbers differ. Then sets that are nearly the same share most of their nodes.
    u32 folded(const u32* first, const u32* last) {
        if (last - first == 1) return *first;
        u32 differing = *first ^ last[-1];
        for (int shift = 1; shift < 32; shift *= 2) differing |= differing >> shift;
        const u32* cut = differing ? std::lower_bound(first, last, last[-1] & ~(differing >> 1)) : first + 1;
        u32 low = folded(first, cut);
        return product(low, folded(cut, last));
    }
};

// From a circuit over classes of equal variables to one over their members. `image` has, by member, the code of the
// literal that it equals, or -1 if it is hidden. Class 0 is true, and those past the circuit's variables are free.
inline std::vector<Node> lifted(const Circuit& circuit, const int32_t* image, u32 variables) {
    std::vector<std::pair<u32, Literal>> members;  // of each class, as they are where it is true
    for (Variable variable = 1; variable <= variables; ++variable)
        if (image[variable] >= 0) members.emplace_back(image[variable] >> 1, 2 * variable + (image[variable] & 1));
    std::sort(members.begin(), members.end());
    Builder builder(variables);
    std::vector<u32> leaf_images(circuit.leaves(), ALWAYS), factors, literals;
    leaf_images[NEVER] = NEVER;
    for (size_t first = 0, last; first < members.size(); first = last) {
        const u32 group = members[first].first;
        for (last = first; last < members.size() && members[last].first == group;) ++last;
        auto all_members = [&](u32 sign) {
            literals.clear();
            for (size_t at = first; at < last; ++at) literals.push_back(members[at].second ^ sign);
            return builder.product_of(literals);
        };
        const u32 when_true = all_members(0), when_false = all_members(1);
        if (!group) factors.push_back(when_true);
        else if (group > circuit.variables) factors.push_back(builder.sum(when_true, when_false));
        else leaf_images[2 * group] = when_true, leaf_images[2 * group + 1] = when_false;
    }
    const u32 around = builder.product_of(factors);
    return builder.finish(builder.product(around, builder.graft(circuit, leaf_images)));
}

}  // namespace ddnnf
