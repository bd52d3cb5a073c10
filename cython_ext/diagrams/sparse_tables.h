// Bucket elimination whose tables list only the rows that occur, and which compiles a circuit as it goes.
//
// A row stands for the assignments to the shown variables eliminated so far that leave the same demand on the others.
// The demand is a key, which has the values of some shown variables, and a decision diagram for all the rest. So a
// hidden variable can go at any time, by "there is" on each diagram, and a projection does not widen the decomposition.
// Short clauses without a hidden variable are checked on the keys. All other clauses go into the diagrams.
#pragma once
#include "bdd.h"
#include "ddnnf/builder.h"

namespace diagrams {

class SparseTables {
public:
    Budget budget;
    bool failed = false;
    i64 next_work = 0;               // of the step that it waits to be allowed
    std::vector<ddnnf::Node> nodes;  // in the end

    // Only `mentioned` variables get literals in the circuit. The order has each variable once.
    SparseTables(const exact::Cnf& cnf, const u8* mentioned, const int32_t* variables, i64 memory_bytes)
        : cnf(cnf),
          is_mentioned(mentioned, mentioned + cnf.variables + 1),
          order(variables, variables + cnf.variables),
          rank_of(cnf.variables + 1),
          builder(cnf.variables),
          waiting(cnf.variables),
          most_rows(size_t(memory_bytes / ROW_BYTES)),
          most_nodes(size_t(memory_bytes / NODE_BYTES)) {
        for (u32 rank = 0; rank < order.size(); ++rank) rank_of[order[rank]] = rank;
        bdds.most_vertices = size_t(memory_bytes / 2 / Bdds::VERTEX_BYTES);
        sort_clauses();
        failed = !find_bags() || !assign_bits();
    }

    // True once it has ended or failed. It starts no step that would take it past the budget's limit.
    bool advance() {
        try {
            while (!failed && bucket < order.size() && step()) {
                budget.work += std::exchange(builder.work, 0);
                failed = builder.inner() > most_nodes;
            }
        } catch (GivenUp) {
            failed = true;
        }
        if (failed || bucket < order.size()) return failed;
        nodes = builder.finish(builder.product_of(totals));
        return true;
    }

    double progress() const { return double(bucket) / double(order.size() + 1); }

private:
    static constexpr u32 LONGEST_KEYED = 8, WIDEST_BAG = 2000;
    static constexpr size_t MOST_BAG_MEMBERS = 20000000;
    static constexpr i64 ROW_BYTES = 160, NODE_BYTES = 32;  // each with the copies that a step or a count makes

    struct Row {
        u64 key;
        Edge diagram;
        u32 node;
    };
    // Its rows differ, and satisfy every keyed clause that lies within the bits of `scope`.
    struct Table {
        u64 scope = 0;
        bool has_diagrams = false;
        Large<Row> rows;
    };
    struct Check {
        u64 scope, falsifying;
    };

    const exact::Cnf& cnf;
    const std::vector<u8> is_mentioned;
    const std::vector<Variable> order;
    std::vector<u32> rank_of;               // a variable's rank is also its bucket and its level
    exact::Rows clauses, clauses_at, bags;  // the first with ranks for variables, rising; the others by rank
    std::vector<u8> is_keyed;               // by clause
    std::vector<u64> bit_of;                // by rank; no two in one bag have the same, and 0 is for no key
    Bdds bdds{budget};
    ddnnf::Builder builder;
    std::vector<std::vector<Table>> waiting;  // by rank
    std::vector<u32> totals, slots, chain;
    const size_t most_rows, most_nodes;
    size_t rows_waiting = 0;
    // Of the bucket under way:
    u32 bucket = 0;
    bool is_open = false;
    Table table;
    u64 needed = 0;  // the bits of its own keyed clauses
    std::vector<Check> checks, fresh;

    void sort_clauses() {
        exact::Rows homes;
        auto add = [&](Span<const Literal> literals) {
            bool keyed = literals.size() <= LONGEST_KEYED;
            for (Literal literal : literals) {
                clauses.items.push_back(2 * rank_of[variable_of(literal)] + (literal & 1));
                keyed &= cnf.roles[variable_of(literal)] != exact::HIDDEN;
            }
            std::sort(clauses.items.end() - literals.size(), clauses.items.end());
            homes.items.push_back(clauses.items.end()[-i64(literals.size())] >> 1);
            clauses.end_row(), homes.end_row(), is_keyed.push_back(keyed);
        };
        for (u32 clause = 0; clause < cnf.clauses.size(); ++clause) add(cnf.clauses[clause]);
        for (const Literal& unit : cnf.units) {
            if (unit == FALSE_LITERAL) totals.push_back(ddnnf::NEVER);
            else add({&unit, &unit + 1});
        }
        clauses_at = homes.transposed(u32(order.size()));
        budget.work += 30 * i64(clauses.items.size());
    }

    // A bag has the later ranks that a bucket's table depends on, rising. The first of them gets the table.
    bool find_bags() {
        std::vector<u32> last_child(order.size(), NONE), sibling(order.size()), met_by(order.size(), NONE), bag;
        for (u32 rank = 0; rank < order.size(); ++rank) {
            auto meet = [&](u32 member) {
                if (member != rank && std::exchange(met_by[member], rank) != rank) bag.push_back(member);
            };
            bag.clear();
            for (u32 clause : clauses_at[rank])
                for (Literal literal : clauses[clause]) meet(literal >> 1);
            for (u32 child = last_child[rank]; child != NONE; child = sibling[child])
                for (u32 member : bags[child]) meet(member);
            budget.work += 50 + 20 * i64(bag.size());
            if (bag.size() > WIDEST_BAG || bags.items.size() > MOST_BAG_MEMBERS) return false;
            std::sort(bag.begin(), bag.end());
            bags.items.insert(bags.items.end(), bag.begin(), bag.end());
            bags.end_row();
            if (!bag.empty()) sibling[rank] = std::exchange(last_child[bag[0]], rank);
        }
        return true;
    }

    // From the root down, so that a variable has one bit in all tables, and keys are joined by OR.
    bool assign_bits() {
        bit_of.assign(order.size(), 0);
        for (u32 clause = 0; clause < clauses.size(); ++clause)
            for (Literal literal : clauses[clause]) bit_of[literal >> 1] |= is_keyed[clause];
        for (u32 rank = u32(order.size()); rank-- > 0;) {
            u64 taken = 0;
            for (u32 member : bags[rank]) taken |= bit_of[member];
            if (bit_of[rank] && !(bit_of[rank] = ~taken & (taken + 1))) return false;
        }
        return true;
    }

    // False if the next one has to wait.
    bool step() {
        if (!is_open) open_bucket();
        std::vector<Table>& others = waiting[bucket];
        if (!others.empty()) {
            auto novelty = [&](const Table& other) {
                return std::make_pair(satcount_popcount(other.scope & ~table.scope), other.rows.size());
            };
            auto least = [&](const Table& a, const Table& b) { return novelty(a) < novelty(b); };
            if (others.size() < 100)
                std::iter_swap(std::min_element(others.begin(), others.end(), least), others.end() - 1);
            if (!join(others.back())) return false;
            rows_waiting -= others.back().rows.size();
            others.pop_back();
            return true;
        }
        if (!is_allowed(2 * table.rows.size(), 2 * table.rows.size(), 25)) return false;
        if (needed & ~table.scope) extend(most_checked_bit());
        else eliminate();
        return true;
    }

    bool is_allowed(size_t pairs, size_t rows, i64 work_each) {
        if (rows + rows_waiting > most_rows || budget.stopped()) throw GivenUp();
        next_work = i64(pairs) * work_each;
        return budget.work + next_work <= budget.limit;
    }

    void open_bucket() {
        std::vector<Table>& tables = waiting[bucket];
        Edge demand = ONE;
        needed = 0, checks.clear();
        for (u32 clause : clauses_at[bucket]) {
            if (is_keyed[clause]) note_check(clause), needed |= checks.back().scope;
            else demand = bdds.both(demand, diagram_of(clause));
        }
        const Span<const u32> bag = bags[bucket];
        auto is_in_bag = [&](Literal literal) { return std::binary_search(bag.begin(), bag.end(), literal >> 1); };
        for (u32 member : bag)
            for (u32 clause : clauses_at[member]) {
                budget.work += 15;
                if (is_keyed[clause] && std::all_of(clauses[clause].begin(), clauses[clause].end(), is_in_bag))
                    note_check(clause);
            }
        if (demand != ONE || tables.empty())
            tables.push_back({0, demand != ONE, {{0, demand, ddnnf::ALWAYS}}}), ++rows_waiting;
        auto is_shorter = [](const Table& a, const Table& b) { return a.rows.size() < b.rows.size(); };
        std::iter_swap(std::max_element(tables.begin(), tables.end(), is_shorter), tables.end() - 1);
        table = std::move(tables.back());
        tables.pop_back();
        rows_waiting -= table.rows.size();
        budget.work += 300;
        is_open = true;
    }

    void note_check(u32 clause) {
        Check& check = checks.emplace_back();
        for (Literal literal : clauses[clause]) {
            check.scope |= bit_of[literal >> 1];
            check.falsifying |= bit_of[literal >> 1] * (literal & 1);
        }
    }

    Edge diagram_of(u32 clause) {
        Edge rest = ZERO;
        for (const Literal* literal = clauses[clause].last; literal-- != clauses[clause].first;)
            rest = *literal & 1 ? bdds.make(*literal >> 1, ONE, rest) : bdds.make(*literal >> 1, rest, ONE);
        return rest;
    }

    // The checks that lie within the two scopes together, but within neither alone.
    void find_fresh(u64 first, u64 second) {
        fresh.clear();
        for (Check check : checks)
            if (!(check.scope & ~(first | second)) && check.scope & ~first && check.scope & ~second)
                fresh.push_back(check);
        budget.work += 2 * i64(checks.size());
    }

    bool passes(u64 key) const {
        bool fails = false;
        for (Check check : fresh) fails |= (key & check.scope) == check.falsifying;
        return !fails;
    }

    u64 most_checked_bit() {
        std::pair<size_t, u64> best{0, 0};
        for (u64 rest = needed & ~table.scope; rest; rest &= rest - 1) {
            const u64 scope = table.scope | (rest & -rest);
            auto is_new = [&](Check check) { return !(check.scope & ~scope) && check.scope & ~table.scope; };
            best = std::max(best, {size_t(std::count_if(checks.begin(), checks.end(), is_new)), rest & -rest});
        }
        return best.second;
    }

    void extend(u64 bit) {
        fresh.clear();
        for (Check check : checks)
            if (check.scope & bit && !(check.scope & ~(table.scope | bit))) fresh.push_back(check);
        Large<Row> rows(2 * table.rows.size() + 1);
        Row* end = rows.data();
        for (Row row : table.rows) {
            *end = row, end += passes(row.key);
            row.key |= bit;
            *end = row, end += passes(row.key);
        }
        budget.work += 100 + i64(table.rows.size() * (20 + fresh.size()));
        rows.resize(size_t(end - rows.data()));
        table.rows.swap(rows), table.scope |= bit;
    }

    static size_t slots_for(size_t rows) {
        size_t size = 16;
        while (size < 2 * rows) size *= 2;
        return size;
    }

    // Adds a row to those of `into`, which `slots` indexes, or adds its node to that of an equal one.
    void gather(Table& into, Row row) {
        if (2 * into.rows.size() >= slots.size()) {
            if (into.rows.size() + rows_waiting > most_rows) throw GivenUp();
            slots.assign(2 * slots.size(), NONE);
            for (u32 at = 0; at < into.rows.size(); ++at) slot_for(into, into.rows[at]) = at;
        }
        u32& slot = slot_for(into, row);
        if (slot != NONE) into.rows[slot].node = builder.sum(into.rows[slot].node, row.node);
        else slot = u32(into.rows.size()), into.rows.push_back(row);
        into.has_diagrams |= row.diagram != ONE;
        budget.work += slots.size() < (1 << 18) ? 35 : 90;
    }

    u32& slot_for(const Table& of, const Row& row) {
        size_t at = hash_of(row.key, row.diagram) & (slots.size() - 1);
        while (slots[at] != NONE && (of.rows[slots[at]].key != row.key || of.rows[slots[at]].diagram != row.diagram))
            at = (at + 1) & (slots.size() - 1);
        return slots[at];
    }

    bool join(Table& other) {
        if (next_work && budget.work + next_work > budget.limit) return false;
        const u64 shared = table.scope & other.scope;
        const bool may_repeat = table.has_diagrams || other.has_diagrams;
        // Chains of the other's rows by the hash of their shared bits, and each chain's length.
        std::vector<std::pair<u32, u32>> heads(slots_for(other.rows.size()), {NONE, 0});
        auto head_of = [&](const Row& row) -> auto& {
            return heads[hash_of(row.key & shared, 0) & (heads.size() - 1)];
        };
        chain.resize(other.rows.size());
        for (u32 at = 0; at < other.rows.size(); ++at) {
            auto& [first, length] = head_of(other.rows[at]);
            chain[at] = std::exchange(first, at), ++length;
        }
        size_t pairs = 0;
        for (const Row& row : table.rows) pairs += head_of(row).second;
        budget.work += 100 + 10 * i64(table.rows.size() + other.rows.size());
        if (pairs > 8 * most_nodes) throw GivenUp();
        if (!is_allowed(pairs, 0, may_repeat ? 120 : 25)) return false;
        find_fresh(table.scope, other.scope);
        Table joined{table.scope | other.scope};
        slots.assign(may_repeat ? slots_for(table.rows.size()) : 0, NONE);
        for (const Row& row : table.rows) {
            for (u32 at = head_of(row).first; at != NONE; at = chain[at]) {
                const Row& match = other.rows[at];
                if ((row.key ^ match.key) & shared || !passes(row.key | match.key)) continue;
                const Edge diagram = bdds.both(row.diagram, match.diagram);
                if (diagram == ZERO) continue;
                const Row product{row.key | match.key, diagram, builder.product(row.node, match.node)};
                if (may_repeat) gather(joined, product);
                else joined.rows.push_back(product);
            }
            if (joined.rows.size() + rows_waiting > most_rows || builder.inner() > most_nodes || budget.stopped())
                throw GivenUp();
        }
        budget.work += i64(pairs * (20 + fresh.size()));
        table = std::move(joined), next_work = 0;
        return true;
    }

    void eliminate() {
        const Variable variable = order[bucket];
        const u64 bit = bit_of[bucket] & table.scope;
        Table message{table.scope & ~bit};
        slots.assign(slots_for(table.rows.size() + 1), NONE);
        for (const Row& row : table.rows) {
            const Edge sides[2] = {bdds.cofactor(row.diagram, bucket, false), bdds.cofactor(row.diagram, bucket, true)};
            if (cnf.roles[variable] == exact::HIDDEN) {
                gather(message, {row.key, bdds.either(sides[0], sides[1]), row.node});
                continue;
            }
            for (bool value : {false, true}) {
                if (sides[value] == ZERO || (bit && value != bool(row.key & bit))) continue;
                const u32 literal = is_mentioned[variable] ? 2 * variable + !value : ddnnf::ALWAYS;
                gather(message, {row.key & ~bit, sides[value], builder.product(row.node, literal)});
            }
        }
        if (bags[bucket].size()) {
            rows_waiting += message.rows.size();
            waiting[bags[bucket][0]].push_back(std::move(message));
        } else {
            const bool has_model = !message.rows.empty() && message.rows[0].diagram == ONE;
            totals.push_back(has_model ? message.rows[0].node : ddnnf::NEVER);
        }
        ++bucket, is_open = false, next_work = 0;
    }
};

}  // namespace diagrams
