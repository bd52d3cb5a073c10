// The tree of an elimination, and how deep each vertex lies in it when it is hung from its centre.
#pragma once
#include "orders.h"

namespace exact {

// Node i is the i-th vertex with its bag, and the last node is the core. Vertices of tier 0 are left out.
class BagTree {
public:
    BagTree(const Elimination& elimination, const std::vector<u8>& tiers)
        : elimination(elimination), top(u32(elimination.order.size())), parents(top + 1, NONE), sizes(top + 1, 0),
          heaviest(top + 1, NONE), from(top + 1), taken(top + 1, 0), depths(tiers.size(), NONE) {
        std::vector<u32> node_of(tiers.size(), top);
        for (u32 node = 0; node < top; ++node) node_of[elimination.order[node]] = node;
        Rows links;
        sizes[top] = u32(elimination.core.size());
        for (u32 node = 0; node < top; ++node) {
            sizes[node] += tiers[elimination.order[node]] != 0;
            if (sizes[node] && elimination.bags[node].size()) {
                for (u32 member : elimination.bags[node]) parents[node] = std::min(parents[node], node_of[member]);
                links.items.push_back(parents[node]);
                sizes[parents[node]] += sizes[node];
            }
            links.end_row();
        }
        children = links.transposed(top + 1);
        for (u32 node = 0; node <= top; ++node)
            if (parents[node] == NONE && sizes[node]) roots.push_back(node);
    }

    // By vertex. Pieces of more than `largest_piece` nodes are halved again and again: sweeping along a long and thin
    // one would read all of it at every step.
    std::vector<u32> depths_from_centres(u32 largest_piece) {
        std::vector<std::pair<u32, u32>> pieces;
        for (u32 root : roots) pieces.emplace_back(root, 0);
        while (!pieces.empty()) {
            auto [start, depth] = pieces.back();
            pieces.pop_back();
            u32 centre = centre_of_piece(start);
            if (piece.size() <= largest_piece) {
                walk_from(centre, depth);
                continue;
            }
            place(centre, depth);
            taken[centre] = 1;
            for_neighbours(centre, [&, depth = depth](u32 next) { pieces.emplace_back(next, depth + 1); });
        }
        return depths;
    }

private:
    const Elimination& elimination;
    const u32 top;
    std::vector<u32> parents, sizes, heaviest, from, roots, piece;
    Rows children;
    std::vector<u8> taken;
    std::vector<u32> depths;

    Span<const u32> bag_of(u32 node) const {
        const std::vector<u32>& core = elimination.core;
        return node < top ? elimination.bags[node] : Span<const u32>{core.data(), core.data() + core.size()};
    }

    template <class Visit>
    void for_neighbours(u32 node, Visit visit) const {
        if (parents[node] != NONE && !taken[parents[node]]) visit(parents[node]);
        for (u32 child : children[node])
            if (!taken[child]) visit(child);
    }

    void list_piece(u32 start) {
        piece.assign(1, start);
        from[start] = NONE;
        for (size_t at = 0; at < piece.size(); ++at) {
            u32 node = piece[at];
            for_neighbours(node, [&](u32 next) {
                if (next != from[node]) from[next] = node, piece.push_back(next);
            });
        }
    }

    u32 centre_of_piece(u32 start) {
        list_piece(start);
        for (u32 node : piece) sizes[node] = node < top ? 1 : bag_of(top).size(), heaviest[node] = NONE;
        for (size_t at = piece.size(); --at > 0;) {
            u32 node = piece[at], above = from[node];
            sizes[above] += sizes[node];
            if (heaviest[above] == NONE || sizes[node] > sizes[heaviest[above]]) heaviest[above] = node;
        }
        u32 centre = start;
        while (heaviest[centre] != NONE && 2 * sizes[heaviest[centre]] > sizes[start]) centre = heaviest[centre];
        return centre;
    }

    void place(u32 node, u32 depth) {
        if (node < top) depths[elimination.order[node]] = std::min(depths[elimination.order[node]], depth);
        for (u32 member : bag_of(node)) depths[member] = std::min(depths[member], depth);
    }

    // A step within one maximal bag leads no deeper, which leaves the order inside it to the other scores.
    void walk_from(u32 centre, u32 depth) {
        list_piece(centre);
        std::vector<u32>& node_depths = sizes;
        node_depths[centre] = depth;
        for (u32 node : piece) {
            if (node != centre) {
                u32 child = parents[node] == from[node] ? node : from[node], parent = parents[child];
                bool leaves_bag = bag_of(child).size() < bag_of(parent).size() + (parent < top);
                node_depths[node] = node_depths[from[node]] + leaves_bag;
            }
            place(node, node_depths[node]);
        }
    }
};

}  // namespace exact
