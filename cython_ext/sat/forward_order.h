// Puts gates in an order in which each reads only inputs and the outputs of earlier gates, so that there is no cycle.
#pragma once
#include "rows.h"

namespace sat {

struct Step {
    int gate, output;
};

struct ForwardOrder {
    struct Spare {
        int gate, age;  // the steps between the last input and the moment at which all its variables were known
    };

    std::vector<int> inputs;
    std::vector<Step> steps;
    std::vector<Spare> spare;  // gates whose variables all became known without them

    // Takes each guess as an input, unless the gates have computed it by then. `gates_of` is by variable, and may leave
    // gates out. A gate computes the last of its variables to be unknown, if `can_compute(gate, variable)`.
    template <class CanCompute>
    ForwardOrder(const IntRows& variables_of, const IntRows& gates_of, CanCompute can_compute,
                 const std::vector<int>& guesses, Budget& budget) {
        std::vector<u8> known(gates_of.size(), 0);
        std::vector<int> unknown(variables_of.size()), queue;
        for (u32 gate = 0; gate < unknown.size(); ++gate) unknown[gate] = variables_of[gate].size();
        int age = 0;
        auto learn = [&](int variable, int source) {
            known[variable] = 1;
            for (int gate : gates_of[variable]) {
                budget.work += 25;
                if (--unknown[gate] == 1) queue.push_back(gate);
                if (!unknown[gate] && gate != source) spare.push_back({gate, age});
            }
        };
        for (int guess : guesses) {
            if (known[guess]) continue;
            inputs.push_back(guess);
            age = 0;
            learn(guess, -1);
            for (size_t next = 0; next < queue.size(); ++next) {
                int gate = queue[next];
                for (int variable : variables_of[gate]) {
                    if (known[variable] || !can_compute(gate, variable)) continue;
                    steps.push_back({gate, variable});
                    ++age;
                    learn(variable, gate);
                }
            }
            queue.clear();
        }
    }
};

}  // namespace sat
