#include <comoving/base/parallel.h>
#include <comoving/mesh/boundary.h>
#include <comoving/mesh/face_share.h>

#include <utility>

namespace comoving
{
  template <int dim>
  void
  BoundaryMass<dim>::add_own_mass(const std::vector<double> &values,
                                  std::vector<double>       &load) const
  {
    AssertDimension(values.size(), boundary.n_nodes());
    AssertDimension(load.size(), boundary.n_nodes());
    const unsigned int n = boundary.surface().nodes_per_face();
    for (const unsigned int f : share.faces)
      {
        const unsigned int *nodes = boundary.surface().face(f).data();
        const double       *row   = boundary.face_mass(f).data();
        for (unsigned int i = 0; i < n; ++i, row += n)
          {
            double sum = 0;
            for (unsigned int j = 0; j < n; ++j)
              sum += row[j] * values[nodes[j]];
            load[nodes[i]] += sum;
          }
      }
  }

  template <int dim>
  std::vector<double>
  BoundaryMass<dim>::apply_mass(const std::vector<double> &values) const
  {
    std::vector<double> load(boundary.n_nodes());
    add_own_mass(values, load);
    sum_in_place(share.communicator, load);
    return load;
  }

  template <int dim>
  std::vector<double>
  BoundaryMass<dim>::solve_mass(const std::vector<double>       &load,
                                const std::vector<unsigned int> &held) const
  {
    AssertDimension(load.size(), boundary.n_nodes());
    const std::vector<unsigned int> &nodes = share.nodes;
    const unsigned int               n = boundary.surface().nodes_per_face();
    std::vector<double>              inverse(load.size());
    for (const unsigned int f : share.faces)
      for (unsigned int k = 0; k < n; ++k)
        inverse[boundary.surface().face(f)[k]] +=
          boundary.face_mass(f)[k * (n + 1)];
    double unused = 0;
    share.sum_on_seams(inverse, unused);
    for (const unsigned int i : nodes)
      inverse[i] = 1 / inverse[i];
    for (const unsigned int i : held)
      inverse[i] = 0;

    // Conjugate gradients. On Gauss-Lobatto nodes the diagonal is so good a
    // preconditioner that some twenty iterations reach round-off.
    constexpr unsigned int max_iterations    = 200;
    constexpr double       squared_round_off = 1e-28;

    std::vector<double> values(load.size()), direction(load.size()),
      change(load.size());
    std::vector<double> residual    = load;
    double              first_error = 0;
    double              last_error  = 1;
    for (unsigned int iteration = 0; iteration < max_iterations; ++iteration)
      {
        double error = 0;
        for (std::size_t k = 0; k < share.n_owned; ++k)
          error += residual[nodes[k]] * residual[nodes[k]] * inverse[nodes[k]];
        sum_in_place(share.communicator, &error, 1);
        first_error = std::max(first_error, error);
        if (!(error > squared_round_off * first_error))
          break;

        const double keep = error / last_error;
        for (const unsigned int i : nodes)
          direction[i] = residual[i] * inverse[i] + keep * direction[i];
        add_own_mass(direction, change);
        double energy = 0;
        for (const unsigned int i : nodes)
          energy += change[i] * direction[i];
        share.sum_on_seams(change, energy);
        const double length = error / energy;
        for (const unsigned int i : nodes)
          {
            values[i] += length * direction[i];
            residual[i] -= length * std::exchange(change[i], 0);
          }
        last_error = error;
      }
    return values;
  }

  template <int dim>
  std::vector<double>
  BoundaryMass<dim>::function_of(const std::vector<double> &load) const
  {
    std::vector<double> values = solve_mass(load, {});
    share.spread(values.data());
    return values;
  }

  template <int dim>
  std::vector<double>
  BoundaryMass<dim>::speeds_of(const std::vector<double> &load) const
  {
    std::vector<double> values = solve_mass(load, boundary.pinned_nodes());
    share.spread(values.data());
    return values;
  }

  template <int dim>
  double
  BoundaryMass<dim>::norm_of(const std::vector<double> &load) const
  {
    const std::vector<double> values = solve_mass(load, {});
    double                    square = 0;
    for (std::size_t k = 0; k < share.n_owned; ++k)
      square += load[share.nodes[k]] * values[share.nodes[k]];
    sum_in_place(share.communicator, &square, 1);
    return std::sqrt(square);
  }

  template class BoundaryMass<2>;
  template class BoundaryMass<3>;
} // namespace comoving
