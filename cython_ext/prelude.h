// What most kernels include. setup.py compiles it once, which saves a tenth of the build.
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <functional>
#include <ios>
#include <memory>
#include <numeric>
#include <queue>
#include <stdexcept>
#include <typeinfo>
#include <unordered_map>
#include <vector>
