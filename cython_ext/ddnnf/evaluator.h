// Logarithms of counts and their derivatives, for rows of weights. A row has the weight of -v at 2v - 2, and then v's.
//
// Each variable's two weights are scaled to sum to 1. Then no value or derivative is above 1, and all that underflow
// can lose is nothing beside a root of LEAST_ROOT. A row with a smaller root is done again with wider exponents.
#pragma once
#include "passes.h"

namespace ddnnf {

// Doubles for several rows at once.
template <int WIDTH>
struct alignas(8 * WIDTH) Lanes {
    double lanes[WIDTH] = {};

    void set(u32 value) { std::fill_n(lanes, WIDTH, value); }
    void multiply(const Lanes& other) {
        for (int at = 0; at < WIDTH; ++at) lanes[at] *= other.lanes[at];
    }
    void add(const Lanes& other) {
        for (int at = 0; at < WIDTH; ++at) lanes[at] += other.lanes[at];
    }
};

class Evaluator {
public:
    static constexpr int WIDTH = 8;  // a cache line

    // `all` is the circuit and then the nodes of its probes, which are by variable. A probed one has equal weights.
    Evaluator(const Circuit& circuit, const Circuit& all, const u8* is_covered, const int32_t* probes)
        : circuit(circuit), all(all) {
        for (Variable variable = 1; variable <= circuit.variables; ++variable) {
            if (is_covered[variable]) covered.push_back(variable);
            else if (probes[variable] >= 0) probed.emplace_back(variable, probes[variable]);
        }
    }

    // Up to WIDTH rows. The gradients are 0 at first.
    void evaluate(const double* weights, int rows, double* logs, double* gradients) {
        if (rows == 1) in_doubles(narrow, weights, rows, logs, gradients);
        else in_doubles(wide, weights, rows, logs, gradients);
        const size_t width = 2 * size_t(circuit.variables);
        for (int row = 0; row < rows; ++row)
            if (logs[row] == -INFINITY) std::fill_n(gradients + row * width, width, NAN);
    }

private:
    static constexpr double LEAST_ROOT = 1e-200;

    template <class Number>
    struct Scratch {
        Values<Number> values, derivatives;

        void prepare(const Evaluator& of) {
            values.resize(of.all.size()), derivatives.resize(of.circuit.size());
            std::fill_n(derivatives.begin(), of.circuit.leaves(), Number());
        }
    };

    const Circuit circuit, all;
    std::vector<Variable> covered;
    std::vector<std::pair<Variable, u32>> probed;
    Scratch<Lanes<1>> narrow;
    Scratch<Lanes<WIDTH>> wide;
    Scratch<Real> unbounded;

    static u32 place_of(Literal literal) { return (literal ^ 1) - 2; }

    template <class Number>
    void in_doubles(Scratch<Number>& scratch, const double* weights, int rows, double* logs, double* gradients) {
        const size_t width = 2 * size_t(circuit.variables);
        auto& [values, derivatives] = scratch;
        Real scales[WIDTH];
        scratch.prepare(*this);
        for (int row = 0; row < rows; ++row) {
            scales[row].set(1);
            for (Variable variable : covered) {
                const double* pair = weights + row * width + 2 * variable - 2;
                const double sum = pair[0] + pair[1];  // if it is 0 or infinite, the root is too small or no number
                values[2 * variable].lanes[row] = pair[1] / sum, values[2 * variable + 1].lanes[row] = pair[0] / sum;
                scales[row].multiply(Real(sum));
            }
        }
        go_up(all, values.data());
        const Number roots = values[circuit.root()];
        auto is_sound = [](double root) { return root >= LEAST_ROOT; };
        if (std::any_of(roots.lanes, roots.lanes + rows, is_sound)) go_down(circuit, values.data(), derivatives.data());
        for (int row = 0; row < rows; ++row, weights += width, gradients += width) {
            const double root = roots.lanes[row];
            if (!is_sound(root)) {
                logs[row] = in_reals(weights, gradients);
                continue;
            }
            for (Variable variable : covered)
                for (Literal literal : {2 * variable, 2 * variable + 1})
                    gradients[place_of(literal)] = derivatives[literal].lanes[row] / root /
                                                   (weights[2 * variable - 2] + weights[2 * variable - 1]);
            auto share_of = [&](u32 node) { return scratch.values[node].lanes[row] / root; };
            logs[row] = scales[row].log() + std::log(root) + read_probes(share_of, weights, gradients);
        }
    }

    double in_reals(const double* weights, double* gradients) {
        auto& [values, derivatives] = unbounded;
        unbounded.prepare(*this);
        for (Literal literal = 2; literal < all.leaves(); ++literal) values[literal] = Real(weights[place_of(literal)]);
        go_up(all, values.data());
        go_down(circuit, values.data(), derivatives.data());
        const Real root = values[circuit.root()];
        for (Variable variable : covered)
            for (Literal literal : {2 * variable, 2 * variable + 1})
                gradients[place_of(literal)] = derivatives[literal].over(root);
        return root.log() +
               read_probes([&](u32 node) { return unbounded.values[node].over(root); }, weights, gradients);
    }

    // Gives the logarithm of the factor that their weights are.
    template <class ShareOf>
    double read_probes(ShareOf share_of, const double* weights, double* gradients) const {
        Real factor(1);
        for (auto [variable, node] : probed) {
            const double weight = weights[2 * variable - 1], share = std::min(share_of(node), 1.0);
            gradients[2 * variable - 2] = (1 - share) / weight, gradients[2 * variable - 1] = share / weight;
            if (weight != 1) factor.multiply(Real(weight));
        }
        return factor.log();
    }
};

}  // namespace ddnnf
