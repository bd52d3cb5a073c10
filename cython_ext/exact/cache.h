// The counts of components that were met before, in bounded memory.
#pragma once
#include <atomic>
#include <memory>
#include <thread>

#include "bits.h"
#include "memory.h"

namespace exact {

// Two independent 64-bit hashes of a component's clauses, as the assignment has left them.
struct Key {
    u64 first, second;

    void operator^=(const Key& other) { first ^= other.first, second ^= other.second; }
    Key masked(bool keeps) const { return {first & -u64(keeps), second & -u64(keeps)}; }
};

// Open addressing in a short window. A full window gives up the entry of least worth: the work that it took, halved
// each time that the window has turned over since it was last found.
class CacheShard {
public:
    size_t siblings = 1, index = 0;  // itself among them

    // May run while another thread grows the table: a stale address does no harm.
    void prefetch(const Key& key) const {
        size_t slot = key.first & (slots.load(std::memory_order_relaxed) - 1);
        satcount_prefetch(reinterpret_cast<void*>(address.load(std::memory_order_relaxed) + slot * sizeof(Entry)));
    }

    template <class Number>
    bool find(const Key& key, Number& count, i64& work) {
        work += probe_work;
        Entry* entry = window_of(key.first);
        for (const Entry* end = entry + WINDOW; entry != end && entry->cost; ++entry) {
            if (entry->first != key.first || entry->second != key.second >> 16) continue;
            if (entry->size == SPILLED) count.unpack(&spilled[entry->words[0]], entry->words[1], entry->sign);
            else count.unpack(entry->words, entry->size, entry->sign);
            if (entry->age) entry->age = 0;
            return true;
        }
        return false;
    }

    // The table takes up to nine sixteenths of the bytes, and long numbers a quarter while they are moved.
    template <class Number>
    void store(const Key& key, const Number& count, i64 work_spent, size_t bytes, i64& work) {
        size_t size = entries.size() - WINDOW, most_spilled = std::min<size_t>(bytes / 48, size_t(1) << 30);
        if (2 * used > size && 2 * size * sizeof(Entry) <= bytes / 16 * 9) grow(), work += 50 * i64(size);
        Entry entry{key.first, key.second >> 16, 1, 0, SPILLED, count.sign(), {}};
        while (work_spent >>= 1) ++entry.cost;
        u32 words = count.words();
        if (words <= INLINE_WORDS) {
            entry.size = words;
            count.pack(entry.words);
        } else {
            if (words > most_spilled / 2) return;
            if (spilled.size() + words > most_spilled) shed_spilled(most_spilled / 2), work += 10 * i64(size);
            entry.words[0] = u32(spilled.size());
            entry.words[1] = words;
            spilled.resize(spilled.size() + words);
            count.pack(&spilled[entry.words[0]]);
        }
        place(entry);
    }

    // Appends each entry that took this much work: its key, its cost and sign, the length of its count, and that.
    void list(i64 least_work, std::vector<u32>& out) const {
        u32 least_cost = 1;
        while (least_work >>= 1) ++least_cost;
        for (const Entry& entry : entries) {
            if (entry.cost < least_cost) continue;
            const u32* words = entry.size == SPILLED ? &spilled[entry.words[0]] : entry.words;
            const u32 size = entry.size == SPILLED ? entry.words[1] : u32(entry.size);
            const u64 second = u64(entry.second) << 16 | index;
            out.insert(out.end(), {u32(entry.first), u32(entry.first >> 32), u32(second), u32(second >> 32),
                                   u32(entry.cost) << 1 | u32(entry.sign), size});
            out.insert(out.end(), words, words + size);
        }
    }

    size_t size() const { return slots; }

    void lock() {
        while (locked.exchange(true, std::memory_order_acquire))
            for (int spins = 0; locked.load(std::memory_order_relaxed); ++spins)
                if (spins > 1000) std::this_thread::yield();
    }
    void unlock() { locked.store(false, std::memory_order_release); }

    ~CacheShard() { give_back(entries); }

private:
    static constexpr size_t WINDOW = 8, SMALLEST = 32;
    static constexpr u32 INLINE_WORDS = 4, SPILLED = 7, OLDEST = 63;

    struct Entry {
        u64 first;
        u64 second : 48;
        u64 cost : 6;  // the bits of the work that it took; 0 in an empty slot
        u64 age : 6;
        u64 size : 3;
        u64 sign : 1;
        u32 words[INLINE_WORDS];  // the count, or its place and size in `spilled`

        u32 worth() const { return cost ? OLDEST + u32(cost) - u32(age) : 0; }
    };

    using Table = std::vector<Entry, TableAllocator<Entry>>;

    Table entries = Table(SMALLEST + WINDOW);
    std::vector<u32> spilled;
    std::atomic<size_t> slots{SMALLEST};
    std::atomic<uintptr_t> address{0};
    i64 probe_work = 15;
    alignas(64) std::atomic<bool> locked{false};  // apart from what all threads only read
    size_t used = 0, evictions = 0;

    Entry* window_of(u64 hash) { return &entries[hash & (slots.load(std::memory_order_relaxed) - 1)]; }

    void place(const Entry& entry) {
        Entry *window = window_of(entry.first), *least = window;
        for (Entry* slot = window; slot != window + WINDOW && least->cost; ++slot)
            if (slot->worth() < least->worth()) least = slot;
        if (!least->cost) ++used;
        else if (++evictions % WINDOW == 0)
            for (Entry* slot = window; slot != window + WINDOW; ++slot) slot->age += slot->age < OLDEST;
        *least = entry;
    }

    void grow() {
        Table old(2 * slots + WINDOW);
        old.swap(entries);
        slots = 2 * slots;
        address = reinterpret_cast<uintptr_t>(entries.data());
        used = 0;
        for (const Entry& entry : old)
            if (entry.cost) place(entry);
        give_back(old);
        if (slots * siblings >= 1 << 16) probe_work += 15;  // the tables outgrow the processor's caches
    }

    // Keep the long numbers of most worth. The holes may hide some entries, which is only a miss.
    void shed_spilled(size_t room) {
        size_t words_by_worth[2 * OLDEST + 1] = {}, kept_words = 0;
        for (const Entry& entry : entries)
            if (entry.cost && entry.size == SPILLED) words_by_worth[entry.worth()] += entry.words[1];
        u32 least = 2 * OLDEST + 1;
        while (least > 1 && kept_words + words_by_worth[least - 1] <= room) kept_words += words_by_worth[--least];
        std::vector<u32> kept;
        kept.reserve(kept_words);
        for (Entry& entry : entries) {
            if (!entry.cost || entry.size != SPILLED) continue;
            if (entry.worth() < least) {
                entry.cost = 0;
                --used;
                continue;
            }
            const u32* words = &spilled[entry.words[0]];
            entry.words[0] = u32(kept.size());
            entry.age += entry.age < OLDEST;
            kept.insert(kept.end(), words, words + entry.words[1]);
        }
        spilled.swap(kept);
    }
};

// In shards, which grow one at a time and which threads lock one at a time.
class Cache {
public:
    const u64 seed;  // of the keys: searches that share the cache must agree on them

    Cache(i64 bytes, u64 seed)
        : seed(seed), count(bytes >= LEAST_SHARDED ? SHARDS : 1), shards(std::make_unique<CacheShard[]>(count)) {
        for (size_t at = 0; at < count; ++at) shards[at].siblings = count, shards[at].index = at;
        allow(bytes);
    }

    // It grows no further than this, and never shrinks.
    void allow(i64 bytes) { shard_bytes = size_t(bytes) / count; }

    // Before a second thread uses it.
    void share() { shared = true; }

    void prefetch(const Key& key) const { shard_of(key).prefetch(key); }

    template <class Number>
    bool find(const Key& key, Number& number, i64& work) {
        return Hold(*this, key).shard.find(key, number, work);
    }

    template <class Number>
    void store(const Key& key, const Number& number, i64 work_spent, i64& work) {
        Hold(*this, key).shard.store(key, number, work_spent, shard_bytes.load(std::memory_order_relaxed), work);
    }

    std::vector<u32> list(i64 least_work) {
        std::vector<u32> out;
        for (u64 at = 0; at < count; ++at) Hold(*this, {0, at}).shard.list(least_work, out);
        return out;
    }

    // What `list` gave, of a cache with the same seed.
    void take(const u32* at, const u32* end) {
        for (i64 work = 0; end - at >= 6 && u32(end - at - 6) >= at[5]; at += 6 + at[5])
            store({at[0] | u64(at[1]) << 32, at[2] | u64(at[3]) << 32}, Packed{at + 6, at[5], bool(at[4] & 1)},
                  (i64(1) << std::min(at[4] >> 1, 62u)) / 2, work);
    }

    size_t slots() const { return count * shards[0].size(); }

private:
    struct Packed {
        const u32* first;
        u32 size;
        bool is_negative;
        u32 words() const { return size; }
        bool sign() const { return is_negative; }
        void pack(u32* out) const { std::copy_n(first, size, out); }
    };

    static constexpr size_t SHARDS = 16;
    static constexpr i64 LEAST_SHARDED = 16000000;

    struct Hold {
        CacheShard& shard;
        const bool locks;
        Hold(Cache& cache, const Key& key)
            : shard(cache.shard_of(key)), locks(cache.shared.load(std::memory_order_relaxed)) {
            if (locks) shard.lock();
        }
        ~Hold() {
            if (locks) shard.unlock();
        }
    };

    const size_t count;
    std::unique_ptr<CacheShard[]> shards;
    std::atomic<size_t> shard_bytes{0};
    std::atomic<bool> shared{false};

    CacheShard& shard_of(const Key& key) const { return shards[key.second & (count - 1)]; }
};

}  // namespace exact
