#include "camfence/aiming.hpp"

#include "convert.hpp"

namespace camfence::bindings {
namespace {

std::vector<Index> copy_of(const Array<Index>& array) {
  return {view(array).begin(), view(array).end()};
}

}  // namespace

void bind_aiming(py::module_& module) {
  py::class_<OptionTable>(module, "OptionTable")
      .def(py::init<>())
      .def("add",
           [](OptionTable& table, const Array<Index>& counts, const Array<Index>& camera,
              const Array<Index>& option, const Array<Index>& links, const Array<Index>& start,
              const Array<Index>& end) {
             released(1, [&](const Control& control) {
               table.add(view(counts), view(camera), view(option), view(links), view(start),
                         view(end), control);
             });
           })
      .def("longest_lasting",
           [](const OptionTable& table, const Array<double>& lifetimes, const Array<double>& along,
              double width, double reach, int k, double enough, const Array<Index>& chosen,
              std::uint64_t seed, int rounds, double effort, double ambition, double focus,
              const py::function& on_round, int threads) {
             const AimingProblem problem{view(lifetimes), view(along), width, reach, k, enough};
             const Annealing annealing{seed, rounds, effort, ambition, focus, [&](int round) {
                                         const py::gil_scoped_acquire gil;
                                         on_round(round);
                                       }};
             double lifetime = 0;
             auto found = released(threads, [&](const Control& control) {
               auto best = longest_lasting(table, problem, copy_of(chosen), annealing, control);
               if (!best.empty())
                 lifetime = max_lifetime(table.graph(best, control), problem.lifetimes, k, control);
               return best;
             });
             return py::make_tuple(to_array(std::move(found)), lifetime);
           })
      .def("turned_back",
           [](const OptionTable& table, const Array<double>& lifetimes, const Array<double>& along,
              double width, double reach, int k, double enough, const Array<Index>& chosen,
              const Array<Index>& own, int passes, std::uint64_t seed, double effort, int threads) {
             const AimingProblem problem{view(lifetimes), view(along), width, reach, k, enough};
             return to_array(released(threads, [&](const Control& control) {
               return turned_back(table, problem, copy_of(chosen), view(own), passes, control,
                                  {seed, effort});
             }));
           });
}

}  // namespace camfence::bindings
