#include <comoving/input/interval_arithmetic.h>
#include <comoving/mesh/data_arguments.h>

#include <deal.II/base/utilities.h>

namespace comoving
{
  DataArguments<Interval>
  box_around(const std::vector<DataArguments<double>> &lattice, const int dim)
  {
    Assert(!lattice.empty(), ExcEmptyObject());
    DataArguments<Interval> box;
    for (unsigned int v = 0; v < box.size(); ++v)
      box[v] = {lattice[0][v], lattice[0][v]};
    for (const DataArguments<double> &point : lattice)
      for (unsigned int v = 0; v < box.size(); ++v)
        box[v] = {std::min(box[v].lower, point[v]),
                  std::max(box[v].upper, point[v])};

    // A cell that turns by up to a right angle bulges out of the box of its
    // lattice by less than this fraction of its size. So does its normal.
    constexpr double most_bulge = 0.02;
    for (Interval *vector : {&box[0], &box[4]})
      {
        double size = 0;
        for (int d = 0; d < dim; ++d)
          size = std::max(size, intervals::width(vector[d]));
        for (int d = 0; d < dim; ++d)
          vector[d] = {vector[d].lower - most_bulge * size,
                       vector[d].upper + most_bulge * size};
      }
    return box;
  }

  double
  volume_of(const std::vector<DataArguments<double>> &lattice,
            const unsigned int                        n,
            const unsigned int                        k)
  {
    AssertIndexRange(k - 1, 3);
    AssertDimension(lattice.size(), Utilities::pow(n, k));

    // The mean of two diagonally opposite edges along each axis.
    Tensor<1, 3>      edges[3];
    const std::size_t last = lattice.size() - 1;
    for (unsigned int d = 0, end = n - 1; d < k; ++d, end *= n)
      for (int c = 0; c < 3; ++c)
        edges[d][c] = (lattice[end][c] - lattice[0][c] + lattice[last][c] -
                       lattice[last - end][c]) /
                      2;
    if (k == 1)
      return edges[0].norm();
    const Tensor<1, 3> area = cross_product_3d(edges[0], edges[1]);
    return k == 2 ? area.norm() : std::abs(area * edges[2]);
  }
} // namespace comoving
