/* The heat bath for one block of particles, which all update the same variable. Included by heat_bath.h once for each
 * kind of `Words` and `Reals`: vectors of 32-bit numbers, or lone ones.
 *
 * A row is one `Words` with a byte for each particle. The particles in byte q of each word form quarter q, and numbers
 * of a quarter fill one `Reals`. So bytes and reals turn into each other by shifts alone.
 */

constexpr int WIDTH = sizeof(Words) / 4, LANES = 4 * WIDTH;
constexpr uint32_t EVERY_BYTE = 0x01010101;
constexpr float WHOLE = 0x1.8p23f;  // a sum with this is rounded to a whole number, which its low bits then hold

template <class Vector>
struct Quarters {
    Vector of[4];
};

template <class To, class From>
inline To same_bits(const From& from) {
    To to;
    std::memcpy(&to, &from, sizeof(To));
    return to;
}

inline Reals repeated(float number) { return Reals{} + number; }
inline Reals lower(Reals a, Reals b) { return a < b ? a : b; }
inline Reals higher(Reals a, Reals b) { return a > b ? a : b; }
inline Words is_less(Reals a, Reals b) { return same_bits<Words>(a - b) >> 31; }
inline Words byte_of(Words row, int quarter) { return row >> 8 * quarter & 255; }
inline Words low_byte_of(Reals whole) { return same_bits<Words>(whole + WHOLE) & 255; }

inline Reals real_of(Words small) {
#if defined(__GNUC__)
    typedef int32_t Signed __attribute__((vector_size(sizeof(Words))));
    return __builtin_convertvector(Signed(small), Reals);
#else
    return Reals(small);
#endif
}

/* 2^x to within rounding, and 2^-100 for anything lower. x is at most 100. */
inline Reals power_of_two(Reals x) {
    x = higher(x, repeated(-100));
    Reals shifted = x + WHOLE, f = x - (shifted - WHOLE), square = f * f;
    Reals high = (0.0096183736f + f * 0.0013398874f) + square * 0.00015353362f;
    Reals power = (1 + f * 0.69314718f) + square * ((0.24022648f + f * 0.055503324f) + square * high);
    return same_bits<Reals>(same_bits<Words>(power) + (same_bits<Words>(shifted) << 23));
}

/* To within rounding, for x of at least 1. */
inline Reals log_two(Reals x) {
    Words bits = same_bits<Words>(x);
    Reals mantissa = same_bits<Reals>((bits & 0x007fffff) | 0x3f800000);
    Reals z = (mantissa - 1) / (mantissa + 1), square = z * z, series = repeated(1.f / 13);
    for (float odd : {11.f, 9.f, 7.f, 5.f, 3.f, 1.f}) series = series * square + 1 / odd;
    return real_of((bits >> 23) - 127) + 2.88539008f * z * series;
}

/* 1 in the bytes that hold the value. */
inline Words is_value(Words row, int value) {
    constexpr uint32_t LOW_BITS = 127 * EVERY_BYTE;
    Words difference = row ^ value * EVERY_BYTE;
    return ~(((difference & LOW_BITS) + LOW_BITS) | difference) >> 7 & EVERY_BYTE;
}

/* A value that a move may take. It weighs 2^`spread` times what its energies say. */
struct Choice {
    Quarters<Reals> energies[3], spread;
    Quarters<Reals> sum;  // of the weights up to this one's, on a common scale
};

class Block {
   public:
    Block(const Moves& moves, const Job& its_job, std::vector<char>& scratch) : program(moves), job(its_job) {
        constexpr double LOG2_E = 1.4426950408889634, PROHIBITIVE = 1e25;
        beta = float(job.beta * LOG2_E), penalty = float(std::min(job.penalty, PROHIBITIVE) * LOG2_E);
        variables = int(program.first_rows.size()) - 1;
        size_t padded = (variables + 3) / 4 * 4, all_rows = padded + program.first_rows.back();
        scratch.resize(sizeof(Words) * (all_rows + 1) + 2 * MOST_VALUES * sizeof(Choice));
        values = reinterpret_cast<Words*>(scratch.data() + -uintptr_t(scratch.data()) % sizeof(Words));
        rows = values + padded;
        choices = reinterpret_cast<Choice*>(values + all_rows), satellite_choices = choices + MOST_VALUES;
        for (size_t spare = variables; spare < padded; spare++) values[spare] = Words{};
    }

    void run(int64_t first, sat::Budget& budget) {
        seed(first);
        if (job.sweeps) load(first);
        else draw();
        sat::Random scan{~job.seed};
        uint32_t moves = uint32_t(program.moves.size());
        int64_t move_cost = 1 + int64_t(program.sweep_cost / (moves + 1));
        for (int64_t sweep = 0; sweep < job.sweeps && !budget.cancelled; sweep++)
            for (uint32_t step = 0; step < moves && !budget.stopped(); step++, budget.work += move_cost)
                update(program.moves[job.random_scan ? scan.below(moves) : step]);
        store(first);
        budget.work += int64_t(program.visit_cost);
    }

   private:
    const Moves& program;
    const Job& job;
    int variables;
    float beta, penalty;                  // to base 2
    Words *values, *rows;                 // by variable, and by value
    Choice *choices, *satellite_choices;  // by value of what moves
    Quarters<Words> generators[4];

    void seed(int64_t first) {
        uint32_t words[4][4][WIDTH];
        for (int lane = 0; lane < LANES; lane++) {
            sat::Random seeder{job.seed + 2 * uint64_t(first + lane) * 0x9e3779b97f4a7c15ULL};
            for (int at = 0; at < 4; at += 2) {
                uint64_t word = seeder.word();
                words[at][lane % 4][lane / 4] = uint32_t(word);
                words[at + 1][lane % 4][lane / 4] = uint32_t(word >> 32);
            }
        }
        std::memcpy(generators, words, sizeof(words));
    }

    /* Strictly between 0 and 1, by Blackman and Vigna's xoshiro128+. */
    Reals uniform(int quarter) {
        Words &a = generators[0].of[quarter], &b = generators[1].of[quarter];
        Words &c = generators[2].of[quarter], &d = generators[3].of[quarter];
        Words drawn = a + d, shifted = b << 9;
        c ^= a, d ^= b, b ^= c, a ^= d, c ^= shifted;
        d = d << 11 | d >> 21;
        return real_of(drawn >> 8 | 1) * 0x1p-24f;
    }

    /* Spare lanes repeat the last particle. */
    char* particle(int64_t index) const { return job.particles + std::min(index, job.count - 1) * job.state_bytes; }

    /* From four bytes of each particle to four rows, or back. */
    static Quarters<Words> transposed(const Quarters<Words>& given) {
        Quarters<Words> result = {};
        for (int row = 0; row < 4; row++)
            for (int q = 0; q < 4; q++) result.of[row] |= byte_of(given.of[q], row) << 8 * q;
        return result;
    }

    void load(int64_t first) {
        const char* own[LANES];
        for (int lane = 0; lane < LANES; lane++) own[lane] = particle(first + lane) + ENERGY_BYTES;
        for (int variable = 0; variable < variables; variable += 4) {
            uint32_t words[4][WIDTH];
            for (int lane = 0; lane < LANES; lane++) std::memcpy(&words[lane % 4][lane / 4], own[lane] + variable, 4);
            Quarters<Words> four = transposed(same_bits<Quarters<Words>>(words));
            std::memcpy(values + variable, &four, sizeof(four));
        }
        for (int variable = 0; variable < variables; variable++) assign(variable, values[variable]);
    }

    void store(int64_t first) {
        int count = int(std::min<int64_t>(LANES, job.count - first));
        char* own = particle(first);
        double totals[3][4][WIDTH] = {};
        for (const Energies& piece : program.whole)
            for (Energy energy : ENERGIES) {
                if (!program.has[energy]) continue;
                float parts[4][WIDTH];
                evaluate(piece[energy], choices->sum);
                std::memcpy(parts, &choices->sum, sizeof(parts));
                for (int q = 0; q < 4; q++)
                    for (int word = 0; word < WIDTH; word++) totals[energy][q][word] += parts[q][word];
            }
        for (int lane = 0; lane < count; lane++) {
            int q = lane % 4, word = lane / 4;
            double both[2] = {totals[HARD][q][word], totals[SOFT][q][word] + totals[COARSE][q][word]};
            std::memcpy(own + lane * job.state_bytes, both, ENERGY_BYTES);
        }
        for (int64_t variable = 0, stride = job.state_bytes; variable < variables; variable += 4) {
            uint32_t words[4][WIDTH];
            Quarters<Words> four;
            std::memcpy(&four, values + variable, sizeof(four));
            four = transposed(four);
            std::memcpy(words, &four, sizeof(four));
            for (int lane = 0; lane < count; lane++)
                std::memcpy(own + lane * stride + ENERGY_BYTES + variable, &words[lane % 4][lane / 4], 4);
        }
    }

    Words count_cubes(const int32_t* row, const Run& run) const {
        Words counts = {};
        const int32_t* end = row + run.count * run.width;
        if (run.width == 1) {
            for (; end - row >= 4; row += 4) counts += (rows[row[0]] + rows[row[1]]) + (rows[row[2]] + rows[row[3]]);
            for (; row < end; row++) counts += rows[row[0]];
        }
        if (run.width == 2)
            for (; row < end; row += 2) counts += rows[row[0]] & rows[row[1]];
        for (; row < end; row += run.width) {
            Words all = rows[row[0]] & rows[row[1]] & rows[row[2]];
            for (int place = 3; place < run.width; place++) all &= rows[row[place]];
            counts += all;
        }
        return counts;
    }

    Words count_failures(const int32_t* row, const Run& run) const {
        Words counts = {};
        for (int clause = 0; clause < run.count; clause++) {
            Words some = {};
            const int32_t* end = row + run.width;
            for (; end - row >= 2; row += 2) some |= rows[row[0]] | rows[row[1]];
            if (row < end) some |= rows[*row++];
            counts += some ^ EVERY_BYTE;
        }
        return counts;
    }

    Reals looked_up(const Slice& slice, int quarter) const {
        Words places = {};
        for (const Axis& axis : slice.axes) places += uint32_t(axis.stride) * byte_of(values[axis.variable], quarter);
        uint32_t at[WIDTH];
        float found[WIDTH];
        std::memcpy(at, &places, sizeof(at));
        for (int word = 0; word < WIDTH; word++) found[word] = slice.first[at[word]];
        return same_bits<Reals>(found);
    }

    void evaluate(const Sum& sum, Quarters<Reals>& result) const {
        Reals constant = repeated(float(sum.constant)), totals[4] = {constant, constant, constant, constant};
        const int32_t* row = sum.rows.data();
        for (const Run& run : sum.runs) {
            Words counts = run.of_clauses ? count_failures(row, run) : count_cubes(row, run);
            for (int q = 0; q < 4; q++) totals[q] += run.weight * real_of(byte_of(counts, q));
            row += run.count * run.width;
        }
        for (int q = 0; q < 4; q++) result.of[q] = totals[q];
        for (const Lookup& lookup : sum.lookups)
            for (int q = 0; q < 4; q++) result.of[q] += lookup.sign * looked_up(lookup.slice, q);
    }

    void assign(int variable, Words chosen) {
        Words* own = rows + program.first_rows[variable];
        int size = program.size(variable);
        values[variable] = chosen;
        if (size == 2) {
            own[0] = chosen ^ EVERY_BYTE, own[1] = chosen;
            return;
        }
        for (int value = 0; value < size; value++) own[value] = is_value(chosen, value);
    }

    void compute(const Gate& gate) {
        Quarters<Reals> exact;
        Words computed = {};
        evaluate(gate.value, exact);
        for (int q = 0; q < 4; q++) computed |= low_byte_of(exact.of[q]) << 8 * q;
        assign(gate.variable, computed);
    }

    void draw() {
        for (const Move& move : program.moves) {
            int size = program.size(move.variable);
            for (int value = 0; value < size; value++) choices[value] = {};
            assign(move.variable, chosen_value(choices, size));
        }
        for (const Gate& gate : program.gates) compute(gate);
    }

    void evaluate(const Energies& energies, Choice& choice) const {
        evaluate(energies[HARD], choice.energies[HARD]);
        evaluate(energies[SOFT], choice.energies[SOFT]);
        if (program.has[COARSE]) evaluate(energies[COARSE], choice.energies[COARSE]);
    }

    void update(const Move& move) {
        int size = program.size(move.variable);
        if (move.joints.size() > 1) {
            update_hub(move.joints);
        } else if (move.joints.size() == 1) {
            update(move.joints[0]);
        } else if (size == 2) {
            evaluate(move.energies[0], choices[0]);
            assign(move.variable, chosen_bit(choices[0]));
        } else {
            for (int value = 0; value < size; value++) evaluate(move.energies[value], choices[value]);
            assign(move.variable, chosen_value(choices, size));
        }
    }

    void update(const Joint& joint) {
        for (int value = 0; value < joint.size; value++) try_value(joint, value, choices[value]);
        assign(joint, chosen_value(choices, joint.size));
    }

    void update_hub(const std::vector<Joint>& joints) {
        const Joint& hub = joints[0];
        for (int value = 0; value < hub.size; value++) {
            Choice& choice = choices[value] = {};
            try_value(hub, value, choice);
            for (auto satellite = joints.begin() + 1; satellite < joints.end(); ++satellite)
                sum_out(*satellite, choice);
        }
        assign(hub, chosen_value<true>(choices, hub.size));
        for (auto satellite = joints.begin() + 1; satellite < joints.end(); ++satellite) update(*satellite);
    }

    void sum_out(const Joint& satellite, Choice& into) {
        for (int value = 0; value < satellite.size; value++) try_value(satellite, value, satellite_choices[value]);
        Scale scale = add_up<false>(satellite_choices, satellite.size);
        for (int q = 0; q < 4; q++) {
            into.energies[HARD].of[q] += scale.hard.of[q];
            into.energies[COARSE].of[q] += scale.coarse.of[q];
            into.spread.of[q] += scale.log.of[q] + log_two(satellite_choices[satellite.size - 1].sum.of[q]);
        }
    }

    void try_value(const Joint& joint, int value, Choice& choice) {
        for (int32_t variable : joint.variables) {
            int size = program.size(variable), own = value < size ? value : value % size;
            assign(variable, Words{} + own * EVERY_BYTE);
            value = value < size ? 0 : value / size;
        }
        for (int32_t gate : joint.cone) compute(program.gates[gate]);
        evaluate(joint.energies, choice);
    }

    void assign(const Joint& joint, Words chosen) {
        int stride = 1;
        for (int32_t variable : joint.variables) {
            int size = program.size(variable);
            Words own = size == joint.size ? chosen : Words{};
            for (int value = stride; value < joint.size && size < joint.size; value++)
                own += is_value(chosen, value) * uint32_t(value / stride % size);
            assign(variable, own);
            stride *= size;
        }
        for (int32_t gate : joint.cone) compute(program.gates[gate]);
    }

    /* From the excess of the energies at 1 over those at 0. */
    Words chosen_bit(const Choice& excess) {
        Words chosen = {};
        for (int q = 0; q < 4; q++) {
            Reals soft = excess.energies[SOFT].of[q];
            if (program.has[COARSE]) soft += excess.energies[COARSE].of[q];
            Reals log_against = lower(penalty * excess.energies[HARD].of[q] - beta * soft, repeated(100));
            chosen |= is_less(uniform(q) * (1 + power_of_two(log_against)), repeated(1)) << 8 * q;
        }
        return chosen;
    }

    /* What the sums of choices leave out: two energies, which are exact, and a logarithm to base 2. */
    struct Scale {
        Quarters<Reals> hard, coarse, log;
    };

    /* Measures the exact energies from those of the choice that they favour, and folds the coarse into the soft. */
    void rebase(Choice* all, int size, Scale& scale) const {
        for (int q = 0; q < 4; q++) {
            Reals least = scale.hard.of[q], best = repeated(-INFINITY);
            for (int value = 0; value < size; value++) {
                Reals hard = all[value].energies[HARD].of[q], coarse = all[value].energies[COARSE].of[q];
                Reals log = beta * coarse + penalty * (least - hard);
                scale.hard.of[q] = log > best ? hard : scale.hard.of[q];
                scale.coarse.of[q] = log > best ? coarse : scale.coarse.of[q];
                best = higher(best, log);
            }
            for (int value = 0; value < size; value++)
                all[value].energies[SOFT].of[q] += all[value].energies[COARSE].of[q] - scale.coarse.of[q];
        }
    }

    /* Sets each choice's `sum`. The heaviest weighs 1. */
    template <bool WITH_SPREADS>
    Scale add_up(Choice* all, int size) const {
        // The fewest failures are taken off first: the penalty may be so large that it would swamp the weights.
        Scale scale = {all->energies[HARD], {}, {}};
        Quarters<Reals> total = {};
        const float its_beta = beta, its_penalty = penalty;
        const bool is_weighted = WITH_SPREADS || program.has[SOFT] || program.has[COARSE];
        for (int value = 1; value < size; value++)
            for (int q = 0; q < 4; q++) scale.hard.of[q] = lower(scale.hard.of[q], all[value].energies[HARD].of[q]);
        if (program.has[COARSE]) rebase(all, size, scale);
        for (int value = 0; value < size && is_weighted; value++)
            for (int q = 0; q < 4; q++) {
                const Quarters<Reals>* energies = all[value].energies;
                Reals log = its_beta * energies[SOFT].of[q] + its_penalty * (scale.hard.of[q] - energies[HARD].of[q]);
                if (WITH_SPREADS) log += all[value].spread.of[q];
                all[value].sum.of[q] = log, scale.log.of[q] = value ? higher(scale.log.of[q], log) : log;
            }
        for (int value = 0; value < size; value++)
            for (int q = 0; q < 4; q++) {
                Reals log = is_weighted ? all[value].sum.of[q] - scale.log.of[q]
                                        : its_penalty * (scale.hard.of[q] - all[value].energies[HARD].of[q]);
                all[value].sum.of[q] = total.of[q] += power_of_two(log);
            }
        return scale;
    }

    template <bool WITH_SPREADS = false>
    Words chosen_value(Choice* all, int size) {
        add_up<WITH_SPREADS>(all, size);
        Quarters<Reals> drawn;
        Words chosen = {};
        for (int q = 0; q < 4; q++) drawn.of[q] = all[size - 1].sum.of[q] * uniform(q);
        for (int value = 0; value < size - 1; value++)
            for (int q = 0; q < 4; q++) chosen += is_less(all[value].sum.of[q], drawn.of[q]) << 8 * q;
        return chosen;
    }
};

inline void run(const Moves& program, const Job& job, std::vector<char>& scratch, sat::Budget& budget) {
    Block block(program, job, scratch);
    for (int64_t first = 0; first < job.count && !budget.stopped(); first += LANES) block.run(first, budget);
}
